"""Routing with divisible lightpaths, which gives the prices and the bounds."""
