"""Searches for one route, or one pair of routes."""
