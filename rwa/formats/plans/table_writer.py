"""Plans as CSV and as Excel workbooks, one lightpath a row."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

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
from rwa.formats.spreadsheet_text import csv_text, safe_cell
from rwa.formats.tables.name_lists import join_names
from rwa.model import Demands, Lightpath, Plan, Settings
from rwa.model.equipment import SWITCH_COST_GBPS
from rwa.model.frequencies import Grid
from rwa.model.grids import lit_on_grid
from rwa.model.materials import Materials, materials_by_site, total_materials
from rwa.model.moves import key_of, moved_to, steps_of
from rwa.model.names import shown
from rwa.model.trunks import trunks_of

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
# This stands for the time of writing, so that equal plans give equal files.
_EPOCH = datetime(2000, 1, 1)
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
        *_moves(plan, grid),
        *_restoration(plan, grid),
    )
    text = csv_text(_rows(tuple(columns), records))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def plan_to_xlsx(plan: Plan, demands: Demands | None, grid: Grid) -> bytes:
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    check_trunks_are_known(plan)
    _check_moves_are_known(plan)
    book = Workbook(write_only=True)
    if plan.moves:
        _add_sheet(book, MOVE_SHEET, _rows(move_columns(plan), _moves(plan, grid)))
    _add_sheet(book, "Lightpaths", _rows(lightpath_columns(plan), _lightpaths(plan, grid)))
    if plan.groomed:
        _add_sheet(book, SERVICE_SHEET, _rows((*SERVICE_COLUMNS, "status"), service_rows(plan)))
        _add_sheet(book, TRUNK_SHEET, _rows(TRUNK_COLUMNS, trunk_rows(plan)))
    if plan.blocked:
        _add_sheet(book, "Blocked", _rows(BLOCKED_COLUMNS, _blocked(plan, demands)))
    if plan.restoration:
        rows = _rows(restoration_columns(plan), _restoration(plan, grid))
        _add_sheet(book, RESTORATION_SHEET, rows)
    if has_equipment(plan):
        _add_materials(book, plan)
    about = {"direction": plan.direction, "method": plan.method, "seed": plan.seed, **vars(grid)}
    settings = {name: getattr(plan.settings, name) for name in RECORDED_SETTINGS}
    about |= {name: value for name, value in settings.items() if value != getattr(Settings, name)}
    plain = {key: value for key, value in figures(plan).items() if not isinstance(value, tuple)}
    _add_sheet(book, "Summary", [("figure", "value"), *(plain | about).items()])
    book.properties.creator = "rwa"
    book.properties.created = _EPOCH
    book.properties.modified = _EPOCH
    packed = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(packed, "w")).save()
    return _without_dates(zipfile.ZipFile(packed))


def _lightpaths(plan: Plan, grid: Grid) -> Iterator[Record]:
    costs = {mode.id: 2 * mode.cost for mode in plan.modes}
    for group, status in (plan.lightpaths, None), (plan.unlisted, "unlisted"):
        for lightpath in lit_on_grid(group, plan.grid, grid.spacing_ghz):
            yield {
                **_lightpath(lightpath, grid),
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


def _moves(plan: Plan, grid: Grid) -> Iterator[Record]:
    if not plan.moves:
        return
    columns = move_columns(plan)
    trunks = trunks_of(plan)
    for number, (move, step) in enumerate(zip(plan.moves, steps_of(plan), strict=True), 1):
        row = _lightpath(step.after, grid) | {"step": number, "highest": step.highest}
        if step.after.trunk is not None:
            row["services"] = lit_services_on(trunks[step.after.trunk])
        before = moved_to(step.after, move.old, None) if move.old else step.before
        if before:
            old = _lightpath(before, grid)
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
            yield _lightpath(lightpath, grid) | shared | own
        for name in failure.unrestorable:
            key = "trunk" if name in trunks else "demand"
            yield shared | {key: name, "status": UNRESTORABLE}


def _lightpath(lightpath: Lightpath, grid: Grid) -> Record:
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


def _add_materials(book: Any, plan: Plan) -> None:
    sites = materials_by_site(plan)
    by_site = ({"site": site} | item for site in sites for item in _items(sites[site]))
    tables = (
        _rows(("site", *material_columns(plan)), by_site),
        _rows(material_columns(plan), _items(total_materials(plan))),
    )
    for title, rows in zip(MATERIAL_SHEETS, tables, strict=True):
        _add_sheet(book, title, rows)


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


def _rows(columns: Sequence[str], records: Iterable[Record]) -> list[Sequence[Any]]:
    rows: list[Sequence[Any]] = [columns]
    for record in records:
        rows.append([record.get(column) for column in columns])
    return rows


def _add_sheet(book: Any, title: str, rows: Sequence[Sequence[Any]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", safe_cell(value))
        if not text.startswith("#"):
            return text or None
        typed = WriteOnlyCell(sheet, text)
        typed.data_type = "s"  # or #N/A would become an error value
        return typed

    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
    for number, column in enumerate(zip(*rows[:200], strict=True), 1):
        width = max(len(str(value)) for value in column) + 4
        sheet.column_dimensions[get_column_letter(number)].width = min(width, 60)
    headings = [WriteOnlyCell(sheet, heading) for heading in rows[0]]
    for heading in headings:
        heading.font = Font(bold=True)
    sheet.append(headings)
    for row in rows[1:]:
        sheet.append(list(map(cell, row)))


def _without_dates(archive: zipfile.ZipFile) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in archive.namelist():
            copy.writestr(zipfile.ZipInfo(name), archive.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()
