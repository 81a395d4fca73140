"""From a draft to checked `Demands`."""

from collections import defaultdict, deque
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any, get_args

from rwa.formats import diversity, protection, restoration, signals, values
from rwa.formats.draft import Draft, Ids, Parsers, Row
from rwa.formats.place_names import PlaceNames, place_list
from rwa.model import Demand, Demands, Direction, Topology, lightpaths_for
from rwa.model.names import counted, shown, some
from rwa.model.validate import Fault, demand_faults, lightpath_count, number_fault, size_fault

_DEFAULT_LINE_RATE = 100.0
_LARGEST_PLAIN_COUNT = 99  # an amount with no unit above this is taken for a bit rate
_DIRECTIONS = {"bidirectional": "duplex", "unidirectional": "simplex"}
# Opposite demands are merged only if they agree in every other field than these.
_MAY_DIFFER = "id", "source", "target", "count", "gbps", "via"
_RULES = attrgetter(*(name for name in Demand.__annotations__ if name not in _MAY_DIFFER))
Parsed = list[tuple[Row, dict[str, Any]]]


def build_demands(
    draft: Draft,
    topology: Topology | None,
    direction: Direction | None = None,
    line_rate: float | None = None,
) -> Demands:
    """Return the draft's demands, which are valid only if its source has recorded no fault."""
    rows = draft.finish_demands(topology) if draft.finish_demands else draft.demands
    if rows is None:
        other = "; this looks like a topology" if draft.links is not None else ""
        raise draft.source.fatal(f"the file has no demands{other}", draft.settings.line)
    cause = size_fault(lightpaths=len(rows))
    if cause:
        raise draft.source.fatal(cause)
    settings = _settings(draft)
    direction = direction or settings.get("direction", "duplex")
    line_rate = line_rate or settings.get("line_rate_gbps")
    parsers = _parsers(draft.marks if draft.demand_marks is None else draft.demand_marks)
    parsed = [(row, draft.parse(row, parsers)) for row in rows]
    named = [found["id"] for _, found in parsed if "id" in found]
    parsed = [
        (row, found) for row, found in parsed if draft.require(row, found, "source", "target")
    ]
    if line_rate is None:
        _settle_amounts(draft, parsed)
    elif draft.amounts == "unclear":
        draft.demand_notices.append(
            f"took the values as traffic, of which one lightpath carries {line_rate:g}"
        )
    line_rate = float(line_rate or _DEFAULT_LINE_RATE)
    if line_rate != _DEFAULT_LINE_RATE:
        for cause, line in draft.faults_at_other_line_rates:
            draft.source.fault(cause, line)
    rows, demands = _demands(draft, parsed, topology, line_rate)
    demands = diversity.with_partners(draft, rows, demands, named)
    _announce_unspecific_protection(draft, parsed)
    _announce_unspecific_restoration(draft, parsed)
    _announce_rounding(draft, demands, line_rate)
    if not draft.source.problems:
        for notice in dict.fromkeys(draft.demand_notices):
            draft.source.notice(notice)
        if direction == "duplex" and draft.reverses == "halves":
            demands = _merge_directions(draft, demands)
        elif direction == "duplex" and draft.reverses == "doubtful":
            _announce_doubles(draft, demands)
        _check_size(draft, demands)
    return Demands(tuple(demands), direction, line_rate)


def _settings(draft: Draft) -> dict[str, Any]:
    parsers: Parsers = {
        "direction": partial(values.word, synonyms=_DIRECTIONS),
        "line_rate_gbps": partial(values.number, units=values.GBPS),
    }
    settings = draft.parse(draft.settings, parsers)
    if settings.get("direction", "duplex") not in get_args(Direction):
        cause = f"direction must be duplex or simplex, not {shown(settings.pop('direction'))}"
        draft.report(draft.settings, [("direction", cause)])
    fault = number_fault("line_rate_gbps", settings.get("line_rate_gbps", 1))
    if fault:
        draft.report(draft.settings, [("line_rate_gbps", fault)])
        del settings["line_rate_gbps"]
    return settings


def _parsers(marks: values.Marks) -> Parsers:
    whole = partial(values.whole, marks=marks)
    return {
        "id": values.name,
        "source": values.name,
        "target": values.name,
        "count": whole,
        "gbps": partial(values.number, marks=marks, units=values.GBPS),
        "priority": whole,
        "protection": protection.parse,
        "max_km": partial(values.number, marks=marks, units=values.KM),
        "max_hops": whole,
        "via": place_list,
        "avoid": place_list,
        "slots": partial(values.slot_count, marks=marks),
        "client": partial(signals.parse, marks=marks),
        "restoration": restoration.parse,
        "diversity": diversity.parse,
        "period": whole,
        "until": whole,
    }


def _settle_amounts(draft: Draft, parsed: Parsed) -> None:
    """Decide what the amounts mean when no line rate is given."""
    rated = [demand for _, demand in parsed if "gbps" in demand]
    if not rated:
        return
    amounts = [demand["gbps"] for demand in rated]
    like_counts = all(amount.is_integer() and amount <= _LARGEST_PLAIN_COUNT for amount in amounts)
    if draft.amounts == "gbps":
        draft.demand_notices.append(
            f"assumed {_DEFAULT_LINE_RATE:g} Gb/s a lightpath; --line-rate sets another rate"
        )
    elif draft.amounts == "unclear" and like_counts:
        for demand in rated:
            demand.setdefault("count", int(demand.pop("gbps")))
        draft.demand_notices.append(
            "took the values as numbers of lightpaths; if they are bit rates, give --line-rate"
        )
    else:
        raise draft.source.fatal(
            f"the traffic values have no unit (they run from {min(amounts):,.10g} to "
            f"{max(amounts):,.10g} and add up to {sum(amounts):,.10g}); give --line-rate with "
            "the amount that one lightpath carries, or --line-rate 1 if they count lightpaths",
            next(row.line for row, demand in parsed if "gbps" in demand),
        )


def _demands(
    draft: Draft, parsed: Parsed, topology: Topology | None, line_rate: float
) -> tuple[list[Row], list[Demand]]:
    """Return the rows that give a demand, and those demands, as yet without `diverse_from`."""
    places = PlaceNames(topology, draft.tabular)
    ids = Ids(draft, "demand")
    count_by_gbps = {}  # exact division is slow, and bit rates repeat
    rows = []
    demands = []
    loops = []
    for row, fields in parsed:
        _resolve_names(fields, places)
        if draft.foreign and fields["source"] == fields["target"]:
            loops.append(fields["source"])
            continue
        if "client" in fields:
            _count_clients(draft, fields)
        gbps = fields.get("gbps")
        if gbps is not None and gbps >= 0 and "client" not in fields:
            if gbps not in count_by_gbps:
                count_by_gbps[gbps] = lightpaths_for(gbps, line_rate)
            needed = count_by_gbps[gbps]
            if fields.setdefault("count", needed) != needed:
                draft.report(row, [("count", _disagreement(fields, needed, line_rate))])
        elif "count" not in fields:
            draft.report(row, _empty_amounts(row))
        try:
            restoration.take_from_protection(fields)
        except ValueError as error:
            draft.report(row, [("protection", str(error))])
        ids.assign(row, fields)
        rows.append(row)
        demands.append(Demand(**fields))
        draft.report(row, places.nodes.explain(demand_faults(demands[-1], topology), fields))
    places.announce(draft.source)
    if loops:
        draft.demand_notices.append(f"left out traffic from a node to itself, at {some(loops)}")
    return rows, demands


def _announce_unspecific_protection(draft: Draft, parsed: Parsed) -> None:
    linked = (row for row, fields in parsed if fields.get("protection") == "link")
    typed = dict.fromkeys(str(row.fields["protection"]) for row in linked)
    unspecific = [shown(text) for text in typed if protection.is_unspecific(text)]
    if unspecific:
        draft.demand_notices.append(
            f"took {some(unspecific)} as two paths that share no link; write node or srlg to keep "
            "them further apart"
        )


def _announce_unspecific_restoration(draft: Draft, parsed: Parsed) -> None:
    linked = (row.fields for row, fields in parsed if fields.get("restoration") == "link")
    cells = (
        own["protection"] if values.is_nothing(own.get("restoration")) else own["restoration"]
        for own in linked
    )
    typed = dict.fromkeys(map(str, cells))
    unspecific = [shown(text) for text in typed if restoration.is_unspecific(text)]
    if unspecific:
        draft.demand_notices.append(
            f"took {some(unspecific)} as restoration after any one link fails; write node or srlg "
            "under restoration to cover those failures too"
        )


def _announce_rounding(draft: Draft, demands: list[Demand], line_rate: float) -> None:
    """Rows below the line rate may be circuits, which could share lightpaths as clients."""
    if not draft.flag_for_clients or draft.amounts != "gbps":
        return
    small = [demand.gbps for demand in demands if demand.gbps and demand.gbps < line_rate]
    if small:
        draft.demand_notices.append(
            f"rounded {counted(len(small), 'row')} up to the line rate, from {sum(small):,.10g} "
            f"Gb/s to {len(small) * line_rate:,.10g} in all; if each row is one circuit, "
            f"{draft.flag_for_clients} plans them as clients, which share lightpaths"
        )


def _count_clients(draft: Draft, fields: dict[str, Any]) -> None:
    """Move the 4 of `4x100G` into the count."""
    client, number = fields["client"]
    fields["client"] = client
    if number is None:
        return
    count = fields.get("count", 1)
    if count > 1 and number > 1:
        draft.demand_notices.append(
            "multiplied the number in a client such as 4x100G by the count beside it"
        )
    fields["count"] = count * number


def _disagreement(fields: dict[str, Any], needed: int, line_rate: float) -> str:
    return (
        f"count and gbps disagree: count is {fields['count']:,}, but gbps {fields['gbps']:,.10g} "
        f"takes {needed:,} at {line_rate:g} Gb/s a lightpath; give one or the other, or the right "
        "--line-rate"
    )


def _empty_amounts(row: Row) -> list[Fault]:
    """Return a fault for an amount such as `n/a`, which must not default to one lightpath."""
    typed = {key: row.fields.get(key) for key in ("count", "gbps")}
    return [
        (key, f"{key} must be a number, not {shown(text)}")
        for key, text in typed.items()
        if isinstance(text, str) and values.is_nothing(text)
    ]


def _resolve_names(fields: dict[str, Any], places: PlaceNames) -> None:
    for end in "source", "target":
        fields[end] = places.nodes.resolve(fields[end])
    for key in "via", "avoid":
        if key in fields:
            fields[key] = tuple(places.resolve(key, name) for name in fields[key])


def _merge_directions(draft: Draft, demands: list[Demand]) -> list[Demand]:
    """Make one duplex demand of each demand and its reverse, with the larger of their amounts."""
    kept: list[Demand] = []
    unpaired: defaultdict[tuple, deque[int]] = defaultdict(deque)  # positions in `kept`
    unequal = 0
    for demand in demands:
        rules = _RULES(demand)
        reverses = unpaired.get((demand.target, demand.source, demand.via[::-1], rules))
        if not reverses:
            unpaired[demand.source, demand.target, demand.via, rules].append(len(kept))
            kept.append(demand)
            continue
        index = reverses.popleft()
        first = kept[index]
        if _amount(demand) != _amount(first):
            unequal += 1
        if _amount(demand) > _amount(first):
            kept[index] = replace(first, count=demand.count, gbps=demand.gbps)
    if len(kept) < len(demands):
        how = f"the larger is used where the two differ ({counted(unequal, 'pair')})"
        draft.source.notice(
            f"merged {len(demands):,} directed demands into {len(kept):,} duplex ones, since a "
            f"lightpath carries both directions; {how if unequal else 'the pairs are symmetric'}; "
            "--direction simplex keeps them apart"
        )
    return kept


def _amount(demand: Demand) -> tuple[int, float]:
    return demand.count, demand.gbps or 0


def _announce_doubles(draft: Draft, demands: list[Demand]) -> None:
    """Services may be listed from either end, so they count only if every one has its reverse."""
    services = {(d.source, d.target, d.client, d.count) for d in demands if d.client is not None}
    mirrored = all((b, a, client, count) in services for a, b, client, count in services)
    doubtful = (d for d in demands if d.count and (d.client is None or mirrored))
    pairs = dict.fromkeys((d.source, d.target) for d in doubtful)
    doubles = [(a, b) for a, b in pairs if a < b and (b, a) in pairs]
    if doubles:
        a, b = doubles[0]
        more = f" (and {counted(len(doubles) - 1, 'more pair')})" if len(doubles) > 1 else ""
        draft.source.notice(
            f"both {a} to {b} and {b} to {a} are listed{more}; a duplex lightpath carries both "
            "directions, so this doubles them; list each pair once or use --direction simplex"
        )


def _check_size(draft: Draft, demands: list[Demand]) -> None:
    cause = size_fault(lightpaths=lightpath_count(demands))
    if cause:
        rated = any(demand.gbps is not None for demand in demands)
        draft.source.fault(cause + ("; is --line-rate right?" if rated else ""))
