"""What `rwa verify` prints."""

from collections.abc import Iterator

from rich.text import Text

from rwa.checking import Verdict
from rwa.model import Plan
from rwa.model.names import some
from rwa.report.text import counted, printable

_MOST_FAULTS = 50


def verdict_lines(plan: Plan, verdict: Verdict) -> Iterator[Text]:
    """The faults; or that the plan is valid, what was proved and what was not."""
    if verdict.faults:
        yield Text(f"Invalid: {counted(len(verdict.faults), 'fault')}", "bold red")
        yield from (Text(f"- {printable(fault)}") for fault in verdict.faults[:_MOST_FAULTS])
        if len(verdict.faults) > _MOST_FAULTS:
            yield Text(f"and {len(verdict.faults) - _MOST_FAULTS:,} more; --json lists them all")
        return
    summary = plan.summary
    yield Text(
        f"Valid: {counted(len(plan.lightpaths), 'lightpath')} on "
        f"{counted(summary.wavelengths, 'wavelength')}, "
        f"{summary.accommodated:,} of {counted(summary.requested, 'request')} served",
        "bold green",
    )
    yield from (Text(f"Proved: {claim}") for claim in _proved(plan, verdict))
    if verdict.assumed_lit:
        lit = counted(verdict.assumed_lit, "lightpath")
        yield Text(f"Assumed: {lit} already lit, as marked; --existing checks this")
    if verdict.undecided:
        names = printable(some(verdict.undecided))
        yield Text(f"Assumed: no route exists, since a bounded search found none: {names}")


def _proved(plan: Plan, verdict: Verdict) -> Iterator[str]:
    summary, undecided = plan.summary, set(verdict.undecided)
    impossible = sum(
        entry.count
        for entry in plan.blocked
        if entry.reason != "capacity" and entry.demand not in undecided
    )
    if impossible:
        yield f"{counted(impossible, 'request')} cannot be routed at any capacity"
    if summary.lower_bound:
        needed = counted(summary.lower_bound, "wavelength")
        yield f"carrying every routable request takes at least {needed}"
    if summary.blocked_bound:
        yield f"at least {counted(summary.blocked_bound, 'request')} must be blocked"
    if summary.optimal:
        yield "no plan serves more requests, or as many on fewer wavelengths"
