"""What is proved about a plan, and why, in words for the terminal and for HTML alike."""

from typing import NamedTuple

from rwa.checking.rooms import boundary
from rwa.model import Plan, Summary, Topology
from rwa.model.names import some
from rwa.model.plan import HeldWeights, OddCut
from rwa.model.topology import SLOT_GHZ
from rwa.report.findings import FindingsTable
from rwa.report.text import amount, counted

_RESIDUE = 10  # weights this many times below the heaviest are left over from an iterative method
_SITES_NAMED = 4


class Forcing(NamedTuple):
    """What a proof rests on, heaviest first."""

    links: list[str]
    cuts: list[OddCut]


def is_short_of_capacity(plan: Plan) -> bool:
    return any(entry.reason == "capacity" for entry in plan.blocked)


def has_least_cost(plan: Plan) -> bool:
    """Whether it carries every routable request at the bound on their cost."""
    summary = plan.summary
    at_bound = summary.cost is not None and summary.cost == summary.cost_bound
    return at_bound and not is_short_of_capacity(plan)


def spectrum_bound(plan: Plan) -> int | None:
    """The best bound for the plans that this one competes with."""
    at_cost = plan.summary.lower_bound_at_cost if has_least_cost(plan) else None
    return at_cost or plan.summary.lower_bound


def spectrum_noun(summary: Summary) -> str:
    return "wavelength" if summary.highest_slot is None else "slot"


def in_ghz(slots: int) -> str:
    return f"{amount(slots * SLOT_GHZ)} GHz"


def cost_claim(plan: Plan) -> str:
    """The cost of a plan with equipment, and what is proved about it."""
    cost, bound = plan.summary.cost or 0, plan.summary.cost_bound
    figure = f"Cost {amount(cost)}"
    if plan.summary.optimal or has_least_cost(plan):
        return f"{figure}, proved the least"
    if not bound:
        return figure
    if is_short_of_capacity(plan) or bound > cost:
        return f"{figure}; carrying every routable request costs at least {amount(bound)}"
    return f"{figure}, at most {amount(cost - bound)} above the least (lower bound {amount(bound)})"


def spectrum_claim(plan: Plan) -> str:
    """The spectrum in use and what is proved about it, as in "22 wavelengths, proved optimal"."""
    summary, bound = plan.summary, spectrum_bound(plan)
    used, figure = summary.spectrum, counted(summary.wavelengths, "wavelength")
    if summary.highest_slot is not None:
        figure = f"Highest slot {used:,} ({in_ghz(used)})"
    equipped = summary.cost is not None
    if summary.optimal:
        return f"{figure}, proved optimal" + " at that cost" * equipped
    if not bound:
        return figure
    if bound > used:
        return f"{figure}; carrying every routable request takes at least {bound:,}"
    if is_short_of_capacity(plan) or bound == used:
        return figure
    if equipped:
        cost = "that" if has_least_cost(plan) else "any"
        return f"{figure}; the lower bound at {cost} cost is {bound:,}"
    return f"{figure}, at most {used - bound:,} above the optimum (lower bound {bound:,})"


def blocking_claim(plan: Plan) -> str:
    """The blocking and what is proved about it, unless `priority_table` says that."""
    summary = plan.summary
    if not summary.blocked:
        return "none blocked"
    blocked = f"{summary.blocked:,} blocked ({summary.blocked / summary.requested:.1%})"
    if summary.priorities or not summary.blocked_bound:
        return blocked
    return f"{blocked}; at least {summary.blocked_bound:,} must be blocked"


def optimum_claim(summary: Summary) -> str:
    """What `optimal` means for a plan like this."""
    less = "on fewer wavelengths" if summary.highest_slot is None else "below its highest slot"
    if summary.cost is None:
        return f"no plan serves more requests, or as many {less}"
    return f"no plan serves more requests, or as many for less, or at this cost {less}"


def priority_table(summary: Summary) -> FindingsTable:
    """It has rows only where there are several priorities and some request is blocked."""
    rows = [
        (
            str(row.priority),
            *(f"{count:,}" for count in (row.requested, row.accommodated, row.blocked)),
            f"{row.blocked_bound or 0:,}",
        )
        for row in summary.priorities
    ]
    columns = ("Priority", "Requests", "Served", "Blocked", "At least")
    note = "At least: blocked in any plan that serves as many of each higher priority."
    return FindingsTable("Priorities", columns, rows, note=note)


def forcing(plan: Plan) -> Forcing:
    """The links and odd cuts that carry the proof: of the blocking, if there is any."""
    proof = _proof(plan)
    weights = sorted(proof.weights, key=lambda one: -one.weight)
    cuts = sorted(proof.cuts, key=lambda cut: (-cut.weight, len(cut.nodes)))
    heaviest = max([*(one.weight for one in weights), *(cut.weight for cut in cuts)], default=0)
    return Forcing(
        list(dict.fromkeys(one.link for one in weights if _RESIDUE * one.weight >= heaviest)),
        [cut for cut in cuts if _RESIDUE * cut.weight >= heaviest],
    )


def cut_sentence(topology: Topology, plan: Plan, cut: OddCut) -> str:
    """Why the sites of an odd cut are a bottleneck."""
    fibres = sum(link.fibres for link in boundary(topology, cut))
    noun, names = spectrum_noun(plan.summary), some(cut.nodes, _SITES_NAMED)
    sites = f"{names} has" if len(cut.nodes) == 1 else f"the group {names} has"
    has = f"{sites} {counted(fibres, 'fibre')}" + " to the rest" * (len(cut.nodes) > 1)
    if fibres % 2:
        outcome = f"on each {noun} only {fibres // 2} can pass and one fibre is left over"
    else:
        outcome = f"on a {noun} that is free on an odd number of them, one is left over"
    return f"{has}. A lightpath that passes through takes two, so {outcome}."


def _proof(plan: Plan) -> HeldWeights:
    if (certificate := plan.certificate) is None:
        return HeldWeights()
    if is_short_of_capacity(plan):
        return HeldWeights(None, certificate.blocking_weights, certificate.blocking_cuts)
    if spectrum_bound(plan) != plan.summary.lower_bound:
        return HeldWeights(None, certificate.weights_at_cost)
    return HeldWeights(None, certificate.weights, certificate.cuts)
