"""Restoration and diversity: one search over the working network and every failure of it."""
