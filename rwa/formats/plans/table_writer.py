"""Plans as CSV and as Excel workbooks, one lightpath a row."""

from collections.abc import Iterator
from functools import lru_cache

from rwa.errors import InputError
from rwa.formats.fields import OLD_POSITION
from rwa.formats.plans.layouts import (
    BLOCKED_COLUMNS,
    MATERIAL_SHEETS,
    MOVE,
    MOVE_SHEET,
    RECORDED_SETTINGS,
    RESTORATION_SHEET,
    RESTORED,
    SERVICE_COLUMNS,
    SERVICE_SHEET,
    SERVICE_STATUS,
    TRUNK_COLUMNS,
    TRUNK_SHEET,
    UNRESTORABLE,
    lightpath_columns,
    material_columns,
    move_columns,
    restoration_columns,
)
from rwa.formats.plans.trunk_rows import (
    Record,
    check_trunks_are_known,
    lit_services_on,
    service_rows,
    trunk_rows,
)
from rwa.formats.plans.versions import figures, has_equipment
from rwa.formats.spreadsheet_text import csv_text
from rwa.formats.tables.name_lists import join_names
from rwa.formats.workbook_writer import Rows, rows_of, workbook_of
from rwa.model import Demands, Lightpath, Plan, Settings
from rwa.model.equipment import SWITCH_COST_GBPS
from rwa.model.frequencies import Grid
from rwa.model.grids import lit_on_grid
from rwa.model.materials import Materials, materials_by_site, total_materials
from rwa.model.moves import key_of, moved_to, steps_of
from rwa.model.names import shown
from rwa.model.trunks import trunks_of

_NO_UNIT = dict.fromkeys(("demand", "unit", "carries"))  # the services say what a trunk carries


def plan_to_csv(plan: Plan, demands: Demands | None, grid: Grid) -> bytes:
    """Return CSV in UTF-8, with the byte-order mark that Excel needs if a name is not ASCII."""
    check_trunks_are_known(plan)
    _check_moves_are_known(plan)
    columns = dict.fromkeys(lightpath_columns(plan))
    if plan.groomed:
        columns |= dict.fromkeys(SERVICE_COLUMNS)
    if plan.blocked:
        columns |= dict.fromkeys(BLOCKED_COLUMNS)
    if plan.moves:
        columns |= dict.fromkeys(move_columns(plan))
    if plan.restoration:
        columns |= dict.fromkeys(restoration_columns(plan))
    services = (row | {"status": f"{row['status']} {SERVICE_STATUS}"} for row in service_rows(plan))
    records = (
        *_lightpaths(plan, grid),
        *services,
        *_blocked(plan, demands),
        *move_records(plan, grid),
        *_restoration(plan, grid),
    )
    text = csv_text(rows_of(tuple(columns), records))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def plan_to_xlsx(plan: Plan, demands: Demands | None, grid: Grid) -> bytes:
    check_trunks_are_known(plan)
    _check_moves_are_known(plan)
    sheets: dict[str, Rows] = {}
    if plan.moves:
        sheets[MOVE_SHEET] = rows_of(move_columns(plan), move_records(plan, grid))
    sheets["Lightpaths"] = rows_of(lightpath_columns(plan), _lightpaths(plan, grid))
    if plan.groomed:
        sheets[SERVICE_SHEET] = rows_of((*SERVICE_COLUMNS, "status"), service_rows(plan))
        sheets[TRUNK_SHEET] = rows_of(TRUNK_COLUMNS, trunk_rows(plan))
    if plan.blocked:
        sheets["Blocked"] = rows_of(BLOCKED_COLUMNS, _blocked(plan, demands))
    if plan.restoration:
        sheets[RESTORATION_SHEET] = rows_of(restoration_columns(plan), _restoration(plan, grid))
    if has_equipment(plan):
        sheets |= _material_sheets(plan)
    about = {"direction": plan.direction, "method": plan.method, "seed": plan.seed, **vars(grid)}
    settings = {name: getattr(plan.settings, name) for name in RECORDED_SETTINGS}
    about |= {name: value for name, value in settings.items() if value != getattr(Settings, name)}
    plain = {key: value for key, value in figures(plan).items() if not isinstance(value, tuple)}
    sheets["Summary"] = [("figure", "value"), *(plain | about).items()]
    return workbook_of(sheets)


def _lightpaths(plan: Plan, grid: Grid) -> Iterator[Record]:
    costs = {mode.id: 2 * mode.cost for mode in plan.modes}
    for group, status in (plan.lightpaths, None), (plan.unlisted, "unlisted"):
        for lightpath in lit_on_grid(group, plan.grid, grid.spacing_ghz):
            yield {
                **lightpath_record(lightpath, grid),
                "cost": costs.get(lightpath.mode or ""),
                "status": status or ("existing" if lightpath.existing else "new"),
                "direction": plan.direction,
                "pinned": "yes" if lightpath.pinned else "no",
            }


def _check_moves_are_known(plan: Plan) -> None:
    """Raise `InputError` if a move names no lit lightpath, since its row would have no width."""
    lit = {key_of(one) for one in plan.lightpaths if one.existing}
    for number, move in enumerate(plan.moves, 1):
        if key_of(move) not in lit:
            cause = f"step {number} moves a lightpath of {shown(move.demand)} that is not lit"
            raise InputError(move.origin.problem(cause))


def move_records(plan: Plan, grid: Grid) -> Iterator[Record]:
    if not plan.moves:
        return
    columns = move_columns(plan)
    trunks = trunks_of(plan)
    for number, (move, step) in enumerate(zip(plan.moves, steps_of(plan), strict=True), 1):
        row = lightpath_record(step.after, grid) | {"step": number, "highest": step.highest}
        if step.after.trunk is not None:
            row["services"] = lit_services_on(trunks[step.after.trunk])
        before = moved_to(step.after, move.old, None) if move.old else step.before
        if before:
            old = lightpath_record(before, grid)
            row |= {column: old.get(name) for name, column in OLD_POSITION.items()}
        row["status"] = MOVE
        yield {column: row.get(column) for column in columns}


def _restoration(plan: Plan, grid: Grid) -> Iterator[Record]:
    prices = {mode.id: mode.cost for mode in plan.modes}
    trunks = {one.trunk for one in plan.lightpaths}
    for failure in plan.restoration:
        shared = {"failure_kind": failure.kind, "failure": failure.id, "direction": plan.direction}
        for lightpath in lit_on_grid(failure.lightpaths, plan.grid, grid.spacing_ghz):
            own = {"role": None, "unit_cost": prices.get(lightpath.mode or ""), "status": RESTORED}
            yield lightpath_record(lightpath, grid) | shared | own
        for name in failure.unrestorable:
            key = "trunk" if name in trunks else "demand"
            yield shared | {key: name, "status": UNRESTORABLE}


def lightpath_record(lightpath: Lightpath, grid: Grid) -> Record:
    return {
        **vars(lightpath),
        **({} if lightpath.trunk is None else _NO_UNIT),
        **_spectrum(grid, lightpath.wavelength, lightpath.slots),
        "pinned": None,  # only the row of a lit lightpath says so
        "fibres": " > ".join(map(str, lightpath.fibres)),
        "source": "".join(lightpath.path[:1]),
        "target": "".join(lightpath.path[-1:]),
        "hops": len(lightpath.links),
        "path": join_names(lightpath.path),
        "links": join_names(lightpath.links),
    }


@lru_cache(maxsize=4096)  # a plan has many lightpaths in few places
def _spectrum(grid: Grid, first: int, slots: int | None) -> Record:
    if slots is None:
        return {"itu_channel": grid.itu_channel(first), "frequency_thz": grid.thz(first)}
    band = grid.band(first, slots)
    return {
        "first_slot": first,
        "frequency_thz": band.thz,
        "width_ghz": band.width_ghz,
        "n": band.n,
        "m": slots,
    }


def _material_sheets(plan: Plan) -> dict[str, Rows]:
    sites = materials_by_site(plan)
    by_site = ({"site": site} | item for site in sites for item in _items(sites[site]))
    tables = (
        rows_of(("site", *material_columns(plan)), by_site),
        rows_of(material_columns(plan), _items(total_materials(plan))),
    )
    return dict(zip(MATERIAL_SHEETS, tables, strict=True))


def _items(materials: Materials) -> Iterator[Record]:
    """Yield the rows of a bill of materials. A regenerator's cost is in its two transceivers."""
    for own in materials.transceivers:
        totals = {"total": own.count, "new_cost": own.new_cost, "cost": own.cost}
        totals["spare_cost"] = own.spare_cost
        yield {"item": "transceiver", **vars(own), **totals}
    if materials.regenerators:
        yield {
            "item": "regenerator",
            "new": materials.new_regenerators,
            "existing": materials.existing_regenerators,
            "total": materials.regenerators,
        }
    for ports in materials.client_ports:
        yield {"item": "client port", **vars(ports), "total": ports.count}
    switching = materials.switching
    if switching.gbps:
        yield {
            "item": "switched Gb/s",
            "new": switching.new_gbps,
            "existing": switching.existing_gbps,
            "total": switching.gbps,
            "unit_cost": switching.unit_cost / SWITCH_COST_GBPS,
            "new_cost": switching.new_cost,
            "cost": switching.cost,
        }


def _blocked(plan: Plan, demands: Demands | None) -> Iterator[Record]:
    for entry in plan.blocked:
        demand = demands.by_id.get(entry.demand) if demands else None
        ends = {"source": demand.source, "target": demand.target} if demand else {}
        yield vars(entry) | ends | {"status": "blocked", "direction": plan.direction}
