"""Replays the moves of a plan, from the network that was lit to the one that the plan has."""
