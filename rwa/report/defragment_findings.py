"""What `rwa defragment` frees, what stands in its way, and where the moves could stop."""

from collections.abc import Iterator
from typing import NamedTuple

from rwa.model import Demands, Lightpath, Plan
from rwa.model.failures import restored_lightpaths
from rwa.model.grids import plan_grid
from rwa.model.moves import before_moves, highest_of
from rwa.model.topology import SLOT_GHZ
from rwa.report import claims, growth_findings
from rwa.report.figures import lightpath_name, regenerated_paths
from rwa.report.findings import FindingsTable
from rwa.report.move_findings import highest_by_moves, limit_note
from rwa.report.text import amount, counted


class Highest(NamedTuple):
    """The highest wavelength or slot of the listed lightpaths."""

    before: int
    after: int  # of the same lightpaths, after the last move
    working: int  # with any new ones
    in_any_state: int  # with the restored ones too. This is what a bound is for.


def highest(plan: Plan) -> Highest:
    working = highest_of(plan.lightpaths)
    return Highest(
        before=highest_of(before_moves(plan)),
        after=highest_of(one for one in plan.lightpaths if one.existing),
        working=working,
        in_any_state=max(working, highest_of(restored_lightpaths(plan))),
    )


def ghz_of(plan: Plan, count: int) -> str:
    """The width of so many wavelengths or slots."""
    return amount(count * (SLOT_GHZ if plan.grid == "flexible" else plan_grid(plan).spacing_ghz))


def headline(plan: Plan) -> str:
    top = highest(plan)
    if not top.before:
        return "No lit lightpath serves a listed request, so nothing is moved"
    start = f"Highest {claims.spectrum_noun(plan.summary)} {top.before:,}"
    if not plan.moves:
        return f"{start}; nothing is moved"
    moves = f"{counted(len(plan.moves), 'move')}{limit_note(plan)}"
    freed = ghz_of(plan, max(top.before - top.after, 0))
    return f"{start} before, {top.after:,} after {moves}: {freed} GHz freed"


def meets_bound(plan: Plan) -> bool:
    """A bound that covers requests which are not lit says nothing about those that are."""
    is_at_bound = claims.spectrum_bound(plan) == highest(plan).in_any_state
    return is_at_bound and bool(plan.lightpaths) and not claims.omits_routable(plan)


def result_sentences(plan: Plan) -> Iterator[str]:
    """What follows the headline: what else takes spectrum, and the bound of a fresh plan."""
    top = highest(plan)
    noun = claims.spectrum_noun(plan.summary)
    new = sum(not lightpath.existing for lightpath in plan.lightpaths)
    if new:
        added = f"Added {counted(new, 'lightpath')} to complete 1+1 protection"
        yield f"{added}; the highest {noun} is then {top.working:,}"
    if plan.restoration:
        yield f"With restoration, the highest {noun} over all failures is {top.in_any_state:,}"
    bound = claims.spectrum_bound(plan)
    if not bound:
        return
    fresh = "A fresh plan" if bound == plan.summary.lower_bound else "A fresh plan of this cost"
    needs = f"needs at least {counted(bound, noun)}{claims.sharing_proviso(plan)}"
    if claims.omits_routable(plan):
        yield f"{fresh} for all routable {claims.request_noun(plan)}s, lit or not, {needs}"
    elif meets_bound(plan):
        yield f"{fresh} {needs}: the bound is met"
    else:
        yield f"{fresh} {needs}"


def obstacles(plan: Plan) -> Iterator[tuple[str, list[str]]]:
    """Yield the start of each sentence about lightpaths that cannot move, and their names."""
    top = highest(plan).after
    noun = claims.spectrum_noun(plan.summary)
    regenerated = regenerated_paths(plan.lightpaths + plan.unlisted)

    def names(lightpaths: list[Lightpath]) -> list[str]:
        return [lightpath_name(one, regenerated) for one in lightpaths]

    at_top = [one for one in plan.lightpaths if one.existing and one.spectrum[-1] == top]
    pinned = [one for one in at_top if one.pinned]
    if pinned:
        yield f"{noun.capitalize()} {top:,} cannot be freed, since it holds", names(pinned)
    ridden = {name for service in plan.services for name in service.trunks}
    idle = [one for one in at_top if one.trunk and one.trunk not in ridden]
    if idle:
        yield f"Trunks with no listed client stay on {noun} {top:,}:", names(idle)
    above = [one for one in plan.unlisted if one.spectrum[-1] > top]
    if above and top:
        above.sort(key=lambda one: -one.spectrum[-1])
        lead = f"Unlisted lightpaths stay above it, up to {noun} {highest_of(above):,}:"
        yield lead, names(above)


def not_lit(demands: Demands, plan: Plan) -> int:
    """Count the blocked requests, but for those that are lit and lack a backup or restoration."""
    exposed = growth_findings.unserved(demands, plan).exposed.total()
    half_lit = set(claims.unprotectable(plan))
    stranded = sum(
        entry.count
        for entry in plan.blocked
        if entry.reason == "no-disjoint-path" and entry.demand in half_lit
    )
    return plan.summary.blocked - exposed - stranded


def not_lit_sentence(demands: Demands, plan: Plan) -> str:
    """It is empty if every request is lit."""
    count = not_lit(demands, plan)
    if not count:
        return ""
    requests = counted(count, claims.request_noun(plan))
    return (
        f"{requests} {'is' if count == 1 else 'are'} not lit: see rwa plan --existing --max-moves"
    )


def stop_table(plan: Plan, most_rows: int) -> FindingsTable:
    """The start, and each step that reaches a new low. A long table keeps evenly spaced rows."""
    by_moves = highest_by_moves(plan)
    lows = [0]
    for moves, top in enumerate(by_moves):
        if top < by_moves[lows[-1]]:
            lows.append(moves)
    note = ""
    if len(lows) > most_rows:
        note = f"These are {most_rows - 1} of the {len(lows) - 1:,} steps that reach a new low."
        stride = (len(lows) - 1) / (most_rows - 1)
        lows = [lows[round(row * stride)] for row in range(most_rows)]
    rows = [
        (f"{moves:,}", f"{by_moves[moves]:,}", ghz_of(plan, by_moves[0] - by_moves[moves]))
        for moves in lows
    ]
    columns = ("Moves", "Highest", "GHz freed")
    return FindingsTable("Where to stop", columns, rows if plan.moves else [], 0, note)


def stage_table(plan: Plan) -> FindingsTable:
    """On the fixed grid, the stages of restoration only count the wavelengths in use."""
    by_km = all(stage.total_km is not None for stage in plan.stages)
    columns = ("Stage", "Highest", "In use", "Total km" if by_km else "Total hops")
    rows = []
    for stage in plan.stages:
        top = "-" if stage.highest_slot is None else f"{stage.highest_slot:,}"
        length = stage.total_km if by_km else stage.total_hops
        rows.append((stage.name, top, f"{stage.wavelengths:,}", f"{length:,.0f}"))
    title = f"{claims.spectrum_noun(plan.summary).capitalize()}s after each stage"
    return FindingsTable(title, columns, rows)
