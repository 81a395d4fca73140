"""Improving placed lightpaths: ejection search to fit more in, and shortening."""
