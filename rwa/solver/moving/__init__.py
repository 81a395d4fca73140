"""Moving lit lightpaths, make before break: to free spectrum, or to admit further requests."""
