"""What is proved about a plan, and why, in words for the terminal and for HTML alike."""

from collections import defaultdict
from typing import NamedTuple

from rwa.checking.rooms import boundary
from rwa.model import Blocked, Demands, Plan, Summary, Topology
from rwa.model.equipment import COST_DECIMALS
from rwa.model.names import some
from rwa.model.plan import BoundKind, FailureKind, FailureWeights, HeldWeights, OddCut, is_heavy
from rwa.model.topology import SLOT_GHZ
from rwa.report.findings import FindingsTable
from rwa.report.text import amount, counted

_SITES_NAMED = 4
_PARTNERS_NAMED = 2
_FAILURES = {"link": "the cut of", "srlg": "the failure of SRLG", "node": "the failure of node"}
_DIVERSE_FROM = "diverse from"  # in the detail of a request that gives way to diversity
NO_SHARING = "with no sharing between demands"
WIDE_GAP_NOTE = "The spectrum bound covers every way of grooming, so a wide gap is usual."


class Bottlenecks(NamedTuple):
    """The links and odd cuts that a proof rests on, the heaviest first."""

    links: list[str]
    cuts: list[OddCut]


def is_short_of_capacity(plan: Plan) -> bool:
    return any(entry.reason == "capacity" for entry in plan.blocked)


def unprotectable(plan: Plan) -> list[str]:
    """The demands that are blocked for a lit path which no second path can protect."""
    unlisted = {lightpath.demand for lightpath in plan.unlisted}
    lacking = (entry for entry in plan.blocked if entry.reason == "no-disjoint-path")
    return [entry.demand for entry in lacking if entry.demand in unlisted and not _gives_way(entry)]


def _gives_way(entry: Blocked) -> bool:
    """Whether diversity blocks these requests. The bounds count them as routable."""
    return entry.reason == "no-disjoint-path" and _DIVERSE_FROM in entry.detail


def giving_way(demands: Demands, plan: Plan) -> list[str]:
    """Name each demand that lacks a route apart from its diverse partners, with those partners."""
    partners = defaultdict(list)
    for first, second, _ in demands.diverse_pairs:
        partners[first.id].append(second.id)
        partners[second.id].append(first.id)
    names = []
    for entry in plan.blocked:
        if _gives_way(entry) and entry.demand in partners:
            others = some(dict.fromkeys(partners[entry.demand]), _PARTNERS_NAMED)
            names.append(f"{entry.demand} (from {others})")
    return names


def why_blocked(plan: Plan, entry: Blocked) -> str:
    """`rwa defragment` seeks no spectrum for requests that are not lit, so it cannot lack any."""
    if plan.settings.defragment and entry.reason == "capacity":
        return entry.detail or "not lit"
    return f"{entry.reason} ({entry.detail})" if entry.detail else entry.reason


def failure_name(kind: FailureKind, name: str) -> str:
    return f"{_FAILURES[kind]} {name}"


def omits_routable(plan: Plan) -> bool:
    """Whether it blocks requests that the bounds on cost and spectrum take to be carried."""
    return is_short_of_capacity(plan) or any(map(_gives_way, plan.blocked))


def _leaves_a_choice(plan: Plan) -> bool:
    """Whether another plan might serve other requests, to which the cost bound does not apply."""
    return omits_routable(plan) or bool(unprotectable(plan))


def has_least_cost(plan: Plan) -> bool:
    """Whether it carries every routable request at the bound on their cost."""
    summary = plan.summary
    at_bound = summary.cost is not None and summary.cost == summary.cost_bound
    return at_bound and not _leaves_a_choice(plan)


def spectrum_bound(plan: Plan) -> int | None:
    """Return the bound at this plan's cost if that cost is the least, and else at any cost."""
    at_cost = plan.summary.lower_bound_at_cost if has_least_cost(plan) else None
    return at_cost or plan.summary.lower_bound


def spectrum_noun(summary: Summary) -> str:
    return "wavelength" if summary.highest_slot is None else "slot"


def request_noun(plan: Plan) -> str:
    return "client" if plan.groomed else "request"


def sharing_proviso(plan: Plan) -> str:
    """What to add to a bound, where the planner turned grooming off."""
    return f" {NO_SHARING}" if plan.settings.grooming is False else ""


def _carrying_everything(plan: Plan) -> str:
    carrying = f"carrying every routable {request_noun(plan)}{sharing_proviso(plan)}"
    return f"a fresh plan {carrying}" if plan.may_move else carrying


def in_ghz(slots: int) -> str:
    return f"{amount(slots * SLOT_GHZ)} GHz"


def cost_claim(plan: Plan) -> str:
    """The cost of a plan with equipment, and what is proved about it."""
    cost = plan.summary.cost or 0
    bound = plan.summary.cost_bound
    figure = f"Cost {amount(cost)}"
    if plan.summary.optimal or has_least_cost(plan):
        least = f"{figure}, proved the least"
        return least if plan.groomed else f"{least} {NO_SHARING}"
    if not bound:
        return figure
    if _leaves_a_choice(plan) or bound > cost:
        return f"{figure}; {_carrying_everything(plan)} costs at least {amount(bound)}"
    if plan.may_move:
        return f"{figure}; a fresh plan{sharing_proviso(plan)} costs at least {amount(bound)}"
    above = f"{figure}, at most {amount(cost - bound)} above the least{sharing_proviso(plan)}"
    if plan.groomed:
        return f"{above} (lower bound {amount(bound)}, gap {(cost - bound) / cost:.1%})"
    return f"{above} (lower bound {amount(bound)})"


def saving_claim(plan: Plan, groomed_cost: float | None) -> str:
    """What grooming could save on a plan that has none. It is empty if no saving is known."""
    cost = plan.summary.cost
    if cost is None or groomed_cost is None:
        return ""
    saving = round(cost - groomed_cost, COST_DECIMALS)
    if saving <= 0:
        return ""
    return (
        f"With --grooming the cost could be {amount(groomed_cost)}, "
        f"a saving of {amount(saving)} ({saving / cost:.1%})"
    )


def spectrum_claim(plan: Plan) -> str:
    """The spectrum in use and what is proved about it, as in "22 wavelengths, proved optimal"."""
    summary = plan.summary
    bound = spectrum_bound(plan)
    used = summary.spectrum
    has_equipment = summary.cost is not None
    if summary.highest_slot is None:
        figure = counted(summary.wavelengths, "wavelength")
    else:
        figure = f"Highest slot {used:,} ({in_ghz(used)})"
    if summary.optimal and plan.may_move:
        return f"{figure}; no fresh plan{sharing_proviso(plan)} is better"
    if summary.optimal and has_equipment:
        return f"{figure}, proved optimal at that cost"
    if summary.optimal and omits_routable(plan):
        return f"{figure}, proved optimal for the requests that are served"
    if summary.optimal:
        return f"{figure}, proved optimal"
    if not bound:
        return figure
    if bound > used:
        return f"{figure}; {_carrying_everything(plan)} takes at least {bound:,}"
    if omits_routable(plan) or bound == used:
        return figure
    if plan.may_move:
        at_cost = "" if bound == summary.lower_bound else " of that cost"
        return f"{figure}; a fresh plan{at_cost}{sharing_proviso(plan)} needs at least {bound:,}"
    if has_equipment:
        which_cost = "that" if has_least_cost(plan) else "any"
        return f"{figure}; the lower bound at {which_cost} cost is {bound:,}"
    return f"{figure}, at most {used - bound:,} above the optimum (lower bound {bound:,})"


def has_grooming_gap(plan: Plan) -> bool:
    """Whether `spectrum_claim` gives a bound that other trunks, and not only routes, could meet."""
    if not plan.groomed or plan.summary.optimal or omits_routable(plan):
        return False
    return 0 < (spectrum_bound(plan) or 0) < plan.summary.spectrum


def blocking_claim(plan: Plan) -> str:
    """The blocking and what is proved about it, unless `priority_table` says that."""
    summary = plan.summary
    if not summary.blocked:
        return "none blocked"
    blocked = f"{summary.blocked:,} blocked ({summary.blocked / summary.requested:.1%})"
    if summary.priorities or not summary.blocked_bound:
        return blocked
    least = f"at least {summary.blocked_bound:,}"
    if plan.may_move:
        return f"{blocked}; even a fresh plan{sharing_proviso(plan)} blocks {least}"
    return f"{blocked}; {least} must be blocked{sharing_proviso(plan)}"


def moves_hint(plan: Plan, moves_might_help: bool | None) -> str:
    """Whether moves could admit blocked requests. It is empty if that is not known."""
    if moves_might_help is None:
        return ""
    if moves_might_help:
        blocked = f"blocked {request_noun(plan)}s"
        return f"Moving lit lightpaths might admit some {blocked} (see --max-moves)"
    return "Moving lit lightpaths cannot help: a fresh plan blocks as many"


def optimum_claim(plan: Plan) -> str:
    """Say what `optimal` means for a plan like this."""
    summary = plan.summary
    no_plan = "no fresh plan" if plan.may_move else "no plan"
    more = f"{no_plan}{sharing_proviso(plan)} serves more {request_noun(plan)}s"
    less = "on fewer wavelengths" if summary.highest_slot is None else "with a lower highest slot"
    if summary.cost is None:
        return f"{more}, or as many {less}"
    return f"{more}, or as many at a lower cost, or as many at this cost {less}"


def priority_table(plan: Plan) -> FindingsTable:
    """Tabulate the blocking by priority. There are rows only where several compete."""
    rows = [
        (
            str(row.priority),
            f"{row.requested:,}",
            f"{row.accommodated:,}",
            f"{row.blocked:,}",
            f"{row.blocked_bound or 0:,}",
        )
        for row in plan.summary.priorities
    ]
    columns = (
        "Priority",
        f"{request_noun(plan)}s".capitalize(),
        "Served",
        "Blocked",
        "Min blocked",
    )
    note = "Min blocked: no plan blocks fewer, unless it blocks more of a higher priority."
    return FindingsTable("Priorities", columns, rows, note=note)


def bottlenecks(plan: Plan) -> Bottlenecks:
    """Return what the proof of blocking rests on or, with no blocking, that of the lower bound.

    A groomed plan that is above its bound has none: other links may be the ones that it fills.
    Nor has a plan whose bound allows for a failure: see `failure_bottlenecks`.
    """
    return heaviest(HeldWeights() if failure_bottlenecks(plan) else working_proof(plan))


def failure_proofs(plan: Plan, kind: BoundKind) -> list[FailureWeights]:
    """The failures that prove the most for one bound. A plan holds no others."""
    entries = plan.certificate.failures if plan.certificate else ()
    return [entry for entry in entries if entry.proves == kind]


def failure_bottlenecks(plan: Plan) -> list[FailureWeights]:
    """The failures in the proof of blocking or, with no blocking, in that of the lower bound."""
    if not _is_held_by_proof(plan):
        return []
    if is_short_of_capacity(plan):
        return failure_proofs(plan, "blocking")
    if spectrum_bound(plan) != plan.summary.lower_bound:
        return []
    return failure_proofs(plan, "spectrum")


def heaviest(proof: HeldWeights | FailureWeights) -> Bottlenecks:
    weights = sorted(proof.weights, key=lambda entry: -entry.weight)
    cuts = sorted(proof.cuts, key=lambda cut: (-cut.weight, len(cut.nodes)))
    all_weights = [entry.weight for entry in weights] + [cut.weight for cut in cuts]
    most = max(all_weights, default=0)
    heavy_links = [entry.link for entry in weights if is_heavy(entry.weight, most)]
    heavy_cuts = [cut for cut in cuts if is_heavy(cut.weight, most)]
    return Bottlenecks(list(dict.fromkeys(heavy_links)), heavy_cuts)


def cut_sentence(topology: Topology, plan: Plan, cut: OddCut) -> str:
    """Explain why the sites of an odd cut are a bottleneck."""
    fibres = sum(link.fibres for link in boundary(topology, cut))
    names = some(cut.nodes, _SITES_NAMED)
    if len(cut.nodes) == 1:
        fact = f"{names} has {counted(fibres, 'fibre')}"
    else:
        fact = f"the group {names} has {counted(fibres, 'fibre')} to the rest of the network"
    noun = spectrum_noun(plan.summary)
    if fibres % 2:
        outcome = f"on each {noun} only {fibres // 2} can pass, and one fibre is wasted"
    else:
        outcome = f"on a {noun} that is free on an odd number of them, one is wasted"
    return f"{fact}. A lightpath that passes through takes two, so {outcome}."


def _is_held_by_proof(plan: Plan) -> bool:
    """Whether the links of the proof say where this plan is tight."""
    summary = plan.summary
    if not plan.groomed:
        return True
    if is_short_of_capacity(plan):
        return bool(summary.blocked_bound)
    return (spectrum_bound(plan) or 0) >= summary.spectrum


def working_proof(plan: Plan) -> HeldWeights:
    """The weights for the network with no failure: on blocking, or else on spectrum."""
    certificate = plan.certificate
    if certificate is None or not _is_held_by_proof(plan):
        return HeldWeights()
    if is_short_of_capacity(plan):
        return HeldWeights(None, certificate.blocking_weights, certificate.blocking_cuts)
    if spectrum_bound(plan) != plan.summary.lower_bound:
        return HeldWeights(None, certificate.weights_at_cost)
    return HeldWeights(None, certificate.weights, certificate.cuts)
