"""Replaying the failures of a plan with restoration, and the bounds that failures prove."""
