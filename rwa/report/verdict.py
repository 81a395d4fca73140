"""What `rwa verify` prints."""

from collections.abc import Iterator

from rich.text import Text

from rwa.checking import Verdict
from rwa.checking.problem import described
from rwa.model import Plan
from rwa.model.names import some
from rwa.model.trunks import trunks_of
from rwa.report.claims import optimum_claim, request_noun, sharing_proviso, spectrum_noun
from rwa.report.text import amount, counted, printable

_MOST_FAULTS = 50


def verdict_lines(plan: Plan, verdict: Verdict) -> Iterator[Text]:
    """Yield the faults, or else that the plan is valid, what was proved and what was not."""
    if verdict.faults:
        yield from _fault_lines(verdict.faults)
        return
    yield Text(_valid_headline(plan), "bold green")
    if verdict.overrides:
        yield Text(f"With the plan's own settings: {described(verdict.overrides)}", "yellow")
    for sentence in verdict.unchecked:
        yield Text(printable(sentence), "yellow")
    yield from (Text(printable(sentence)) for sentence in verdict.replay_sentences())
    for fact in _facts(verdict, request_noun(plan)):
        yield Text(f"Proved: {fact}")
    for key in verdict.proved:
        yield Text(f"Proved: {_claim(plan, key)}")
    for assumption in _assumptions(verdict):
        yield Text(f"Assumed: {assumption}")
    if verdict.assumed:
        yield Text("Not proved. These claims hold only if what is assumed above is true:")
        for key in verdict.assumed:
            yield Text(f"- {_claim(plan, key)}")


def _fault_lines(faults: list[str]) -> Iterator[Text]:
    yield Text(f"Invalid: {counted(len(faults), 'fault')}", "bold red")
    for fault in faults[:_MOST_FAULTS]:
        yield Text(f"- {printable(fault)}")
    if len(faults) > _MOST_FAULTS:
        yield Text(f"and {len(faults) - _MOST_FAULTS:,} more; --json lists them all")


def _valid_headline(plan: Plan) -> str:
    summary = plan.summary
    if summary.highest_slot is None:
        spectrum = f"on {counted(summary.wavelengths, 'wavelength')}"
    else:
        spectrum = f"up to slot {summary.highest_slot:,}"
    if plan.groomed:
        parts = [f"{counted(len(trunks_of(plan)), 'trunk')} {spectrum}"]
    else:
        parts = [f"{counted(len(plan.lightpaths), 'lightpath')} {spectrum}"]
    if summary.cost is not None:
        parts.append(f"cost {amount(summary.cost)}")
    requested = counted(summary.requested, request_noun(plan))
    parts.append(f"{summary.accommodated:,} of {requested} served")
    return f"Valid: {', '.join(parts)}"


def _facts(verdict: Verdict, noun: str) -> Iterator[str]:
    if verdict.impossible:
        yield f"{counted(verdict.impossible, noun)} cannot be routed at any capacity"
    if verdict.stranded:
        requests = counted(verdict.stranded, f"protected {noun}")
        yield f"for {requests}, no allowed second path is disjoint from the lit one"


def _assumptions(verdict: Verdict) -> Iterator[str]:
    if verdict.assumed_lit:
        lit = counted(verdict.assumed_lit, "lightpath")
        yield f"the network already had {lit} lit; --existing checks this"
    if verdict.undecided:
        names = printable(some(verdict.undecided))
        yield f"the stated reason for blocking {names} is right; the search to confirm it gave up"


def _claim(plan: Plan, key: str) -> str:
    """Put into words the claim that the summary makes under this key."""
    summary = plan.summary
    request = request_noun(plan)
    proviso = ", however they are groomed" if plan.groomed else sharing_proviso(plan)
    carrying = (
        "carrying all routable clients" if plan.groomed else "carrying every routable request"
    )
    must_be_blocked = f"must be blocked{proviso}"
    if plan.may_move:
        carrying = f"in a fresh plan, {carrying}"
        must_be_blocked = f"must be blocked even in a fresh plan{proviso}"
    noun = spectrum_noun(summary)
    least_cost = amount(summary.cost_bound or 0)
    if key == "lower_bound":
        needed = counted(summary.lower_bound or 0, noun)
        return f"{carrying} takes at least {needed}{proviso}"
    if key == "cost_bound":
        return f"{carrying} costs at least {least_cost}{proviso}"
    if key == "lower_bound_at_cost":
        needed = counted(summary.lower_bound_at_cost or 0, noun)
        return f"{carrying} at a cost of {least_cost} takes at least {needed}{proviso}"
    if key == "blocked_bound":
        return f"at least {counted(summary.blocked_bound or 0, request)} {must_be_blocked}"
    if key == "priorities":
        bounded = [row for row in summary.priorities if row.blocked_bound]
        counts = " and ".join(
            f"{row.blocked_bound:,} of priority {row.priority}" for row in bounded
        )
        return (
            f"at least {counts} {must_be_blocked}, "
            f"unless more {request}s of a higher priority are blocked"
        )
    return optimum_claim(plan)
