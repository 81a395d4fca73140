"""Checks a plan in plain Python. It shares only the model and the physics with the solver."""

from rwa.checking.lightpaths import existing_faults
from rwa.checking.verdict import Verdict, examine, true_reasons, verify

__all__ = ["Verdict", "examine", "existing_faults", "true_reasons", "verify"]
