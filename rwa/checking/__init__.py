"""Checks a plan from the model alone, in plain Python. It shares no code with the solvers."""

from rwa.checking.lightpaths import existing_faults
from rwa.checking.problem import as_planned
from rwa.checking.verdict import Verdict, examine, verify

__all__ = ["Verdict", "as_planned", "examine", "existing_faults", "verify"]
