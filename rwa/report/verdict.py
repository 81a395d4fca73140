"""What `rwa verify` prints."""

from collections.abc import Iterator

from rich.text import Text

from rwa.checking import Verdict
from rwa.checking.problem import described
from rwa.model import Plan, Summary
from rwa.model.names import some
from rwa.report.claims import optimum_claim, spectrum_noun
from rwa.report.text import amount, counted, printable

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
    spectrum = f"on {counted(summary.wavelengths, 'wavelength')}"
    if summary.highest_slot is not None:
        spectrum = f"up to slot {summary.highest_slot:,}"
    cost = "" if summary.cost is None else f"cost {amount(summary.cost)}, "
    yield Text(
        f"Valid: {counted(len(plan.lightpaths), 'lightpath')} {spectrum}, {cost}"
        f"{summary.accommodated:,} of {counted(summary.requested, 'request')} served",
        "bold green",
    )
    if verdict.overrides:
        yield Text(f"With the plan's own settings: {described(verdict.overrides)}", "yellow")
    yield from (Text(printable(sentence), "yellow") for sentence in verdict.unchecked)
    yield from (Text(f"Proved: {fact}") for fact in _facts(verdict))
    yield from (Text(f"Proved: {_claim(summary, key)}") for key in verdict.proved)
    if verdict.assumed_lit:
        lit = counted(verdict.assumed_lit, "lightpath")
        yield Text(f"Assumed: {lit} already lit, as marked; --existing checks this")
    if verdict.undecided:
        names = printable(some(verdict.undecided))
        yield Text(f"Assumed: the reason for blocking, since a bounded search gave up: {names}")
    yield from (Text(f"Assumed, given that: {_claim(summary, key)}") for key in verdict.assumed)


def _facts(verdict: Verdict) -> Iterator[str]:
    if verdict.impossible:
        yield f"{counted(verdict.impossible, 'request')} cannot be routed at any capacity"
    if verdict.stranded:
        requests = counted(verdict.stranded, "protected request")
        yield f"the lit half of {requests} cannot be completed: it has no allowed partner"


def _claim(summary: Summary, key: str) -> str:
    noun = spectrum_noun(summary)
    if key == "lower_bound":
        needed = counted(summary.lower_bound or 0, noun)
        return f"carrying every routable request takes at least {needed}"
    if key == "cost_bound":
        return f"carrying every routable request costs at least {amount(summary.cost_bound or 0)}"
    if key == "lower_bound_at_cost":
        needed = counted(summary.lower_bound_at_cost or 0, noun)
        return f"doing so at a cost of {amount(summary.cost_bound or 0)} takes at least {needed}"
    if key == "blocked_bound":
        return f"at least {counted(summary.blocked_bound or 0, 'request')} must be blocked"
    if key == "priorities":
        bounded = (row for row in summary.priorities if row.blocked_bound)
        levels = " and ".join(
            f"{row.blocked_bound:,} of priority {row.priority}" for row in bounded
        )
        return f"with each higher priority served as here, at least {levels} must be blocked"
    return optimum_claim(summary)
