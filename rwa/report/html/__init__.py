"""Reports as single HTML files that need no network."""

from rwa.report.html.plan import plan_report
from rwa.report.html.studies import study_report

__all__ = ["plan_report", "study_report"]
