"""Plans from tables: those that rwa wrote, and inventories that people keep by hand."""

import math
import unicodedata
from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from rwa.formats import fields, money, pinning, values
from rwa.formats.draft import DefaultIds, Draft, Names, Parsers, Row
from rwa.formats.plans import chains, mode_widths
from rwa.formats.plans.agreement import Agreement
from rwa.formats.plans.bands import has_width, settle_bands
from rwa.formats.plans.frequencies import FREQUENCY_FIELDS, settle_wavelengths
from rwa.formats.plans.layouts import SERVICE_STATUS
from rwa.formats.plans.lightpaths import Routes, grid_of, origin, parse_lightpaths, summarise
from rwa.formats.plans.move_rows import MoveReader, is_a_move, with_old_positions
from rwa.formats.plans.other_uses import lightpath_field
from rwa.formats.plans.restoration_rows import (
    Lit,
    RestorationReader,
    is_about_a_failure,
    is_unrestorable,
)
from rwa.formats.plans.service_reader import (
    ServiceReader,
    announce_empty_trunks,
    with_switching_cost,
)
from rwa.formats.plans.shared_slots import SharedSlots
from rwa.formats.plans.sheets import Sheets, in_slots, read_sheets
from rwa.formats.source import Source
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.name_lists import split_names
from rwa.formats.tables.table import Table
from rwa.model import (
    Blocked,
    Demand,
    Demands,
    Direction,
    Equipment,
    Lightpath,
    Plan,
    Reason,
    Settings,
    Topology,
)
from rwa.model.equipment import COST_DECIMALS
from rwa.model.frequencies import SPACING_GHZ, Grid
from rwa.model.grids import lit_on_grid
from rwa.model.names import counted, shown, some
from rwa.model.topology import GridKind

_STATUSES = ("new", "existing", "unlisted", "blocked")


def read_plan(
    source: Source,
    tables: list[Table],
    topology: Topology | None,
    demands: Demands | None,
    grid: Grid,
    equipment: Equipment | None,
) -> Plan:
    kind = topology.grid if topology else "flexible"  # of the rows that have a width
    sheets = read_sheets(source, tables, kind, grid, equipment, demands)
    routes = Routes(topology, numeric=True)
    draft = Draft(source)
    working_rows, failure_rows, move_rows = _by_state(sheets)
    direction = _direction(draft, working_rows + failure_rows, demands)
    restoration = RestorationReader(draft, routes.topology, failure_rows)
    moves = MoveReader(draft, move_rows)
    refused = [_blocked(draft, row) for row in working_rows if _is_blocked(row)]
    blocked = tuple(entry for entry in refused if entry)
    statuses = {_status(row) for row in working_rows} - {"", *_STATUSES}
    others = sorted(status for status in statuses if not pinning.says_pinned(status))
    if others:
        source.notice(f"rows with the status {some(others)} are taken as lit, like all others")
    lit: Lit = []
    numbered_on: Grid | None = None  # known only where the rows give frequencies
    for columns, rows in sheets.lightpaths:
        rows = [row for row in rows if not (_is_blocked(row) or is_unrestorable(columns, row))]
        if columns.has("trunk"):
            _refuse_unmarked_services(draft, rows)
        rows = list(with_old_positions(columns, rows))
        draft.marks = columns.table.marks(columns.cells("km", *FREQUENCY_FIELDS))
        if equipment and not columns.written_by_rwa:
            mode_widths.settle_modes(draft, columns, rows, equipment, demands)
            mode_widths.take_widths_from_modes(source, rows, equipment, kind, grid)
        banded, plain = _by_width(columns, rows)
        banded_kind = "flexible" if in_slots(columns) else kind
        banded_grid = settle_bands(draft, columns, banded, grid, banded_kind)
        plain_grid = settle_wavelengths(draft, columns, plain, grid, sheets.grid)
        numbered_on = banded_grid or plain_grid or numbered_on
        for row, entry in _entries(Agreement(draft, columns, routes, direction), rows):
            if is_a_move(columns, row):
                moves.add(row, entry)
            elif is_about_a_failure(columns, row):
                restoration.add_lightpath(row, entry)
            else:
                lit.append((row, entry))
    cost = _stated_cost(draft, lit)
    source.check()
    lightpaths, unlisted = _lightpaths(source, lit, routes, demands, direction)
    has_slots = any(in_slots(columns) for columns, _ in sheets.lightpaths)
    kind = "flexible" if has_slots else grid_of(lightpaths + unlisted)
    lightpaths = _on_one_grid(source, lightpaths, kind, grid)
    unlisted = _on_one_grid(source, unlisted, kind, grid)
    summary = replace(summarise(lightpaths, blocked, kind), cost=cost)
    settings = replace(_grid_settings(numbered_on), **sheets.settings)
    plan = Plan(direction, summary, lightpaths, blocked, unlisted, settings=settings, grid=kind)
    if sheets.have_trunks:
        plan = _with_services(draft, plan, sheets, demands)
    plan = moves.completed(plan, _is_duplex(demands, direction))

    def restored(entries: Lit) -> tuple[Lightpath, ...]:
        found, _ = _lightpaths(source, entries, routes, demands, direction)
        return _on_one_grid(source, found, kind, grid)

    return restoration.completed(plan, restored)


def _by_state(sheets: Sheets) -> tuple[list[Row], list[Row], list[Row]]:
    """Return the rows of the working plan, those that hold only after a failure, and the moves."""
    working_rows = []
    failure_rows = []
    move_rows = []
    for columns, rows in sheets.lightpaths:
        for row in rows:
            if is_a_move(columns, row):
                move_rows.append(row)
            elif is_about_a_failure(columns, row):
                failure_rows.append(row)
            else:
                working_rows.append(row)
    return working_rows, failure_rows, move_rows


def _is_duplex(demands: Demands | None, direction: Direction) -> bool:
    return (demands.direction if demands else direction) == "duplex"


def _with_services(draft: Draft, plan: Plan, sheets: Sheets, demands: Demands | None) -> Plan:
    _check_trunks(draft.source, plan)
    listed, unlisted = ServiceReader(draft, plan, demands).read(sheets.services)
    services = tuple(service for _, service in listed)
    summary = summarise(plan.lightpaths, plan.blocked, plan.grid, services)
    plan = replace(
        plan,
        summary=replace(summary, cost=plan.summary.cost),
        settings=replace(plan.settings, grooming=True),
        services=services,
        unlisted_services=tuple(unlisted),
    )
    if not any(columns.written_by_rwa for columns, _ in sheets.services):
        announce_empty_trunks(draft, plan)
    return with_switching_cost(draft, plan, [row for row, _ in listed])


def _refuse_unmarked_services(draft: Draft, rows: list[Row]) -> None:
    unmarked = [row for row in rows if "demand" in row.fields and not lightpath_field(row)]
    for row in unmarked:
        cause = (
            f"{shown(row.fields['demand'])} has no wavelength and no route; if it is a service, "
            f"give it the status {SERVICE_STATUS!r}"
        )
        draft.report(row, [("status", cause)])
    if unmarked:
        draft.source.check()


def _check_trunks(source: Source, plan: Plan) -> None:
    """Report a row that takes the place of an earlier one in its trunk."""
    places = set()
    for one in plan.lightpaths:
        place = one.trunk, one.role, one.segment
        if one.trunk is not None and place in places:
            cause = (
                f"trunk {shown(one.trunk)} already has a {one.role} lightpath as segment "
                f"{one.segment}; give this one another trunk, segment or role"
            )
            problem = one.origin.problem(cause)
            source.fault(problem.cause, problem.line)
        places.add(place)
    source.check()


def _grid_settings(grid: Grid | None) -> Settings:
    if grid is None:
        return Settings()
    spacing_ghz = None if grid.spacing_ghz == SPACING_GHZ else grid.spacing_ghz
    return Settings(spacing_ghz=spacing_ghz, first_thz=grid.first_thz)


def _by_width(columns: Columns, rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the rows that have a width, and those that have just a wavelength."""
    if columns.written_by_rwa and not columns.has(*fields.SLOTS.names):
        return [], rows
    banded = []
    plain = []
    for row in rows:
        if has_width(row):
            banded.append(row)
        else:
            plain.append(row)
    return banded, plain


def _on_one_grid(
    source: Source, lightpaths: tuple[Lightpath, ...], kind: GridKind, grid: Grid
) -> tuple[Lightpath, ...]:
    if kind == "fixed":
        return lightpaths
    widthless = [lightpath for lightpath in lightpaths if lightpath.slots is None]
    if widthless:
        notice = f"gave {grid.spacing_ghz:g} GHz to {counted(len(widthless), 'row')} with no width"
        modes = {lightpath.mode for lightpath in widthless if lightpath.mode}
        if modes:
            notice += f"; give --equipment with the modes {some(sorted(modes))} to use their widths"
        source.notice(notice)
    return lit_on_grid(lightpaths, kind, grid.spacing_ghz)


def _stated_cost(draft: Draft, lit: Lit) -> float | None:
    """Return the sum of the listed lightpaths' costs, or None unless each has one."""
    rows = [row for row, entry in lit if not _is_unlisted(row, entry)]
    if not rows or not all("cost" in row.fields for row in rows):
        return None
    parsers = {"cost": partial(money.price, marks=values.DECIMAL)}
    costs = [draft.parse(row, parsers).get("cost") for row in rows]
    return None if None in costs else round(math.fsum(filter(None, costs)), COST_DECIMALS)


def _entries(agreement: Agreement, rows: list[Row]) -> Lit:
    draft = agreement.draft
    routes = agreement.routes
    for row in rows:
        _prepare(draft, row, routes)
        if not agreement.columns.written_by_rwa and values.is_nothing(row.fields.get("trunk")):
            row.fields.pop("trunk", None)
    lit = list(zip(rows, parse_lightpaths(draft, rows, routes), strict=True))
    for row, entry in lit:
        agreement.check(row, entry)
    return lit


def _lightpaths(
    source: Source, lit: Lit, routes: Routes, demands: Demands | None, direction: Direction
) -> tuple[tuple[Lightpath, ...], tuple[Lightpath, ...]]:
    """Return the lightpaths of listed demands, and those with the status `unlisted`."""
    either_way = _is_duplex(demands, direction)
    _unify_accents([entry for _, entry in lit], demands)
    paths = chains.find_chains([entry for _, entry in lit], either_way)
    if either_way:
        chains.align_trunks(paths)
    if demands:
        _match_demands(source, [path for path in paths if "trunk" not in path[0]], demands)
    chains.number_units(paths)
    lightpaths = []
    for row, entry in lit:
        if "km" not in entry:
            entry["km"] = routes.km(entry["links"])
        lightpaths.append(Lightpath(**entry, origin=origin(source, row)))
    bands = [row.fields.get("band") for row, _ in lit]
    shared = SharedSlots(lightpaths, bands, routes.topology, "duplex" if either_way else "simplex")
    narrowed, sharing, placeholders = shared.settle()
    if narrowed:
        source.notice(
            "the top slot of these lightpaths also holds the edge of a neighbour, and is counted "
            "as the neighbour's, so both are pinned: "
            f"{some(one.demand for one in narrowed.values())}"
        )
    listed = []
    unlisted = []
    for index, (row, entry) in enumerate(lit):
        lightpath = narrowed.get(index, lightpaths[index])
        if index in sharing:
            lightpath = replace(lightpath, pinned=True)
        if _is_unlisted(row, entry):
            unlisted.append(lightpath)
        else:
            listed.append(lightpath)
    return tuple(listed), (*unlisted, *placeholders)


def _unify_accents(entries: list[chains.Entry], demands: Demands | None) -> None:
    """Give rows the same demand name where they only encode its accents differently."""
    listed = demands.by_id if demands else {}
    spellings: dict[str, str] = {}
    for entry in entries:
        if "demand" in entry:
            name = entry["demand"]
            first = spellings.setdefault(unicodedata.normalize("NFC", name), name)
            entry["demand"] = name if name in listed else first
        if "trunk" in entry:
            entry["trunk"] = entry["demand"]


def _status(row: Row) -> str:
    return row.fields.get("status", "").lower()


def _is_unlisted(row: Row, entry: chains.Entry) -> bool:
    """A trunk is always listed, since any demand may use its room."""
    return _status(row) == "unlisted" and "trunk" not in entry


def _is_blocked(row: Row) -> bool:
    unrouted = "reason" in row.fields and not lightpath_field(row)
    return unrouted or _status(row) == "blocked"


def _direction(draft: Draft, rows: list[Row], demands: Demands | None) -> Direction:
    stated = None
    for row in rows:
        typed = row.fields.get("direction")
        if typed:
            stated = stated or typed.lower()
            if typed.lower() != stated or stated not in get_args(Direction):
                cause = f"direction must be all duplex or all simplex, not {shown(typed)}"
                draft.report(row, [("direction", cause)])
                break
    for direction in get_args(Direction):
        if stated == direction:
            return direction
    return demands.direction if demands else "duplex"


def _blocked(draft: Draft, row: Row) -> Blocked | None:
    parsers: Parsers = {
        "demand": values.name,
        "count": values.whole,
        "reason": partial(values.word, synonyms={}),
        "detail": str,
    }
    entry: dict[str, Any] = {"count": 1, "reason": "capacity"} | draft.parse(row, parsers)
    if entry["reason"] not in get_args(Reason):
        cause = f"reason must be one of {some(get_args(Reason))}, not {shown(entry['reason'])}"
        draft.report(row, [("reason", cause)])
    key = lightpath_field(row)
    if key:
        cause = f"status 'blocked' disagrees with {key} {shown(row.fields[key])}"
        draft.report(
            row,
            [(key, f"{cause}; a blocked request has no lightpath, so clear one of the two cells")],
        )
    return Blocked(**entry) if draft.require(row, entry, "demand") else None


def _prepare(draft: Draft, row: Row, routes: Routes) -> None:
    """Turn the cells of a row into the fields of a lightpath."""
    cells = row.fields
    for key, known in ("path", routes.nodes), ("links", routes.links):
        if key in cells:
            cells[key] = split_names(cells[key], known)
    if "fibres" in cells:
        cells["fibres"] = split_names(cells["fibres"])
    if not cells.keys() & {"path", "links"} and cells.keys() >= {"source", "target"}:
        cells["path"] = [cells["source"], cells["target"]]
    if "count" in cells and draft.parse(row, {"count": values.whole}).get("count", 1) != 1:
        cause = f"a row is one lightpath, so count must be 1 or empty, not {shown(cells['count'])}"
        draft.report(row, [("count", cause)])
    cells["existing"] = _status(row) in ("existing", "unlisted")
    if pinning.says_pinned(_status(row)):
        cells["pinned"] = True


def _match_demands(source: Source, paths: list[chains.Chain], demands: Demands) -> None:
    """Tie each path to a listed demand: by name, or where it has none, by its ends."""
    names = Names(demands.by_id, numeric=True)
    by_ends: defaultdict[tuple[str, ...], list[Demand]] = defaultdict(list)
    for demand in demands.demands:
        by_ends[demand.source, demand.target].append(demand)
        if demands.direction == "duplex":
            by_ends[demand.target, demand.source].append(demand)
    served: Counter[tuple[str, str]] = Counter()
    for chain in sorted(paths, key=lambda chain: "demand" not in chain[0]):
        entry = chain[0]
        ends = chains.ends_of(chain)
        match: Demand | None
        if "demand" in entry:
            match = demands.by_id.get(names.resolve(entry["demand"]))
        else:
            match = next((d for d in by_ends[ends] if served[d.id, entry["role"]] < d.count), None)
        if match:
            chains.assign(chain, demand=match.id)
            served[match.id, entry["role"]] += entry.get("carries", 1)
            if demands.direction == "duplex" and ends == (match.target, match.source):
                chains.reverse(chain)
        elif "demand" not in entry and not by_ends[ends]:
            chains.assign(chain, demand=_unused_id(ends, demands))
    names.announce(source)


def _unused_id(ends: tuple[str, ...], demands: Demands) -> str:
    """Return the first default id for these ends that no listed demand has."""
    ids = DefaultIds()
    name = ids.next(ends[0], ends[-1])
    while name in demands.by_id:
        name = ids.next(ends[0], ends[-1])
    return name
