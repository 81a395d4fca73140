"""What a rollout found."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from rwa.model.names import some
from rwa.report.capacity_findings import bottleneck_table
from rwa.report.findings import Findings, FindingsTable, titled
from rwa.report.growth_findings import exposure_warnings, unserved
from rwa.report.text import amount, counted
from rwa.studies.periods import Period, RolloutStudy

_Columns = dict[str, Callable[[Period], float | None]]  # by heading
_TIMES = "\N{MULTIPLICATION SIGN}"


def rollout_findings(study: RolloutStudy) -> Findings:
    tables = [_periods(study)]
    blocking = study.first_blocking
    if blocking:
        tables += [_blocked(study, blocking), _links(blocking)]
    if study.cost is not None:
        tables += [_equipment(study), _purchases(study)]
    return Findings(titled("Rollout", study.topology.name), list(_sentences(study)), tables)


def spectrum_heading(study: RolloutStudy) -> str:
    return "Highest slot" if study.topology.grid == "flexible" else "Wavelengths"


def request_noun(study: RolloutStudy) -> str:
    has_clients = any(period.demands.has_clients for period in study.periods)
    return "client" if has_clients else "request"


def fresh_bound(period: Period) -> int | None:
    return period.fresh.lower_bound if period.fresh else None


def _sentences(study: RolloutStudy) -> Iterator[str]:
    periods = study.periods
    if len(periods) < study.length:
        yield f"Stopped after {len(periods):,} of {counted(study.length, 'period')}."
    blocking = study.first_blocking
    if blocking:
        yield _blocking_sentence(study, blocking)
        exposed = unserved(blocking.demands, blocking.plan).exposed
        for lead, names in exposure_warnings(blocking.plan, exposed):
            yield f"{lead} {some(names)}."
        yield from _fresh_sentence(blocking)
    else:
        yield f"Nothing is blocked for capacity, up to and including period {periods[-1].number}."
    yield _work_sentence(study)
    if study.cost is not None:
        yield _cost_sentence(study, study.cost)
    worst = max(periods, key=_blocked_otherwise)
    if _blocked_otherwise(worst):
        yield (
            f"Blocked for other reasons than capacity: up to {_blocked_otherwise(worst):,}, in "
            f"period {worst.number}. Its plan gives the reasons."
        )


def _blocked_otherwise(period: Period) -> int:
    return period.summary.blocked - period.blocked_for_capacity


def _blocking_sentence(study: RolloutStudy, period: Period) -> str:
    requested = counted(period.summary.requested, request_noun(study))
    return (
        f"Capacity first runs out in period {period.number}, "
        f"which blocks {period.blocked_for_capacity:,} of {requested}."
    )


def _fresh_sentence(period: Period) -> Iterator[str]:
    fresh = period.fresh
    if fresh is None:
        return
    if fresh.blocked_bound:
        least = f"at least {fresh.blocked_bound:,}"
        yield f"A fresh plan would block too ({least}), so moves cannot cure it all."
    elif fresh.blocked:
        yield "The fresh plan that was tried blocks too, but it is not proved that every one does."
    else:
        remedy = "a higher --max-moves" if period.plan.may_move else "--max-moves"
        yield f"A fresh plan has room for them all, so {remedy} may help."


def _work_sentence(study: RolloutStudy) -> str:
    added = sum(len(period.added.lightpaths) for period in study.periods)
    retired = sum(len(period.retired.lightpaths) for period in study.periods)
    sentence = f"In all: {counted(added, 'lightpath')} added and {retired:,} retired"
    if _may_move(study):
        moves = sum(len(period.plan.moves) for period in study.periods)
        sentence += f", with {counted(moves, 'move')}"
    return f"{sentence}."


def _cost_sentence(study: RolloutStudy, cost: float) -> str:
    bought = sum(period.bought for period in study.periods)
    sentence = f"To buy: {counted(bought, 'transceiver')} for {amount(study.transceiver_cost)}"
    if study.switching_cost:
        sentence += f" and switching for {amount(study.switching_cost)}, or {amount(cost)} in all"
    return f"{sentence}."


def _may_move(study: RolloutStudy) -> bool:
    return any(period.plan.may_move for period in study.periods)


def _by_period(title: str, study: RolloutStudy, columns: _Columns, note: str) -> FindingsTable:
    rows = []
    for period in study.periods:
        figures = (figure_of(period) for figure_of in columns.values())
        rows.append((str(period.number), *("-" if one is None else amount(one) for one in figures)))
    return FindingsTable(title, ("Period", *columns), rows, note=note)


def _periods(study: RolloutStudy) -> FindingsTable:
    columns: _Columns = {
        f"{request_noun(study).capitalize()}s": lambda period: period.summary.requested,
        "Blocked": lambda period: period.summary.blocked,
        "Added": lambda period: len(period.added.lightpaths),
        "Retired": lambda period: len(period.retired.lightpaths),
    }
    if _may_move(study):
        columns["Moves"] = lambda period: len(period.plan.moves)
    columns[spectrum_heading(study)] = lambda period: period.summary.spectrum
    columns["Fresh bound"] = fresh_bound
    note = (
        "Added and Retired count lightpaths. Fresh bound: carrying all routable traffic takes at "
        "least this much spectrum, even in a fresh plan, which is free to place what is lit anew."
    )
    return _by_period("Periods", study, columns, note)


def _equipment(study: RolloutStudy) -> FindingsTable:
    columns: _Columns = {
        "Bought": lambda period: period.bought,
        "Reused": lambda period: period.reused,
        "Idle": lambda period: period.idle,
    }
    if any(period.switching for period in study.periods):
        columns["Switching Gb/s"] = lambda period: sum(one.bought_gbps for one in period.switching)
    columns["Cost"] = lambda period: period.cost
    note = (
        "Transceivers, with those of regenerators and the spares for restoration. "
        "Reused: freed earlier at the same site. Idle: owned, and not needed in that period."
    )
    return _by_period("Equipment", study, columns, note)


def _blocked(study: RolloutStudy, period: Period) -> FindingsTable:
    entries = (entry for entry in period.plan.blocked if entry.reason == "capacity")
    rows = [(entry.demand, f"{entry.count:,}") for entry in entries]
    columns = ("Demand", f"{request_noun(study).capitalize()}s")
    return FindingsTable(f"Blocked for capacity in period {period.number}", columns, rows)


def _links(period: Period) -> FindingsTable:
    unproved = "These links are full, but it is not proved that they force the blocking."
    if not any(link.is_full for link in period.bottlenecks):
        unproved = (
            "No link is full, but what is free does not line up along a whole route. "
            "These are the fullest links on the routes that the blocked demands have, if any."
        )
    table = bottleneck_table(period.bottlenecks, period.plan, unproved)
    return table._replace(title=f"{table.title} in period {period.number}")


def _purchases(study: RolloutStudy) -> FindingsTable:
    """A row for each site in each period."""
    rows = []
    for period in study.periods:
        items: dict[str, list[str]] = defaultdict(list)
        costs: dict[str, float] = defaultdict(float)
        for purchase in period.purchases:
            if purchase.bought:
                items[purchase.site].append(f"{purchase.bought:,} {_TIMES} {purchase.mode}")
                costs[purchase.site] += purchase.cost
        for switching in period.switching:
            items[switching.site].append(f"{amount(switching.bought_gbps)} Gb/s of switching")
            costs[switching.site] += switching.cost
        for site in sorted(items):
            rows.append((str(period.number), site, ", ".join(items[site]), amount(costs[site])))
    columns = ("Period", "Site", "To buy", "Cost")
    return FindingsTable("Purchases by site", columns, rows, text_columns=3)
