"""A rollout as JSON, as tables, and as a folder with the plan of each period."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from rwa.formats import save_demands, save_plan
from rwa.formats.plans.layouts import CHANGE_COLUMNS
from rwa.formats.plans.lightpaths import grid_of, summarise
from rwa.formats.plans.move_entries import move_entries
from rwa.formats.plans.plan_json import lightpath_entry
from rwa.formats.plans.table_writer import lightpath_record, move_records
from rwa.formats.plans.trunk_rows import Record
from rwa.formats.plans.versions import figures, is_extended
from rwa.formats.tables.name_lists import join_names
from rwa.formats.workbook_writer import Rows, rows_of, workbook_of
from rwa.model import Plan, Service
from rwa.model.grids import plan_grid
from rwa.studies.periods import Period, RolloutStudy
from rwa.studies.retiring import Circuits

_PURCHASE_COLUMNS = ("period", "site", "item", "mode", "needed", "reused", "bought", "cost")
_CIRCUIT_COLUMNS = (
    *CHANGE_COLUMNS,
    *("trunk", "demand", "unit", "role", "segment", "source", "target"),
    *("mode", "carries", "wavelength", "first_slot", "slots", "frequency_thz", "km", "path"),
    *("links", "fibres", "client", "count", "trunks"),
)


class PeriodPaths(NamedTuple):
    demands: Path
    lit: Path
    plan: Path
    workbook: Path


def rollout_document(study: RolloutStudy) -> dict[str, Any]:
    blocking = study.first_blocking
    return {
        "format": "rwa-rollout/1",
        "complete": len(study.periods) == study.length,
        "growth": study.growth,
        "first_blocking": blocking.number if blocking else None,
        **_costs(study),
        "periods": [_period_entry(period) for period in study.periods],
    }


def _period_entry(period: Period) -> dict[str, Any]:
    plan = period.plan
    summary = figures(plan)
    return {
        "period": period.number,
        "summary": {key: value for key, value in asdict(plan.summary).items() if key in summary},
        "blocked": [asdict(entry) for entry in plan.blocked],
        "blocked_for_capacity": period.blocked_for_capacity,
        "bottlenecks": [asdict(link) for link in period.bottlenecks],
        "fresh": asdict(period.fresh) if period.fresh else None,
        "purchases": [asdict(purchase) for purchase in period.purchases],
        "switching": [asdict(purchase) for purchase in period.switching],
        "idle": period.idle,
        **_costs(period),
        "retired": _circuit_entries(period.retired, plan),
        "moves": move_entries(plan),
        "added": _circuit_entries(period.added, plan),
    }


def _costs(spent: RolloutStudy | Period) -> Record:
    names = "transceiver_cost", "switching_cost", "cost"
    return {name: None if spent.cost is None else getattr(spent, name) for name in names}


def _circuit_entries(circuits: Circuits, plan: Plan) -> dict[str, Any]:
    extended = is_extended(plan) or any(one.mode for one in circuits.lightpaths)
    return {
        "lightpaths": [lightpath_entry(one, extended) for one in circuits.lightpaths],
        "services": [_service_entry(service) for service in circuits.services],
    }


def _service_entry(service: Service) -> Record:
    names = "demand", "count", "trunks", "client", "gbps", "source"
    return {name: getattr(service, name) for name in names}


def period_rows(study: RolloutStudy) -> Rows:
    """The heading, and a row of figures for each period."""
    records = [_period_record(period) for period in study.periods]
    return rows_of(tuple(records[0]), records)


def _period_record(period: Period) -> Record:
    summary = period.summary
    fresh = period.fresh
    is_equipped = period.cost is not None
    return {
        "period": period.number,
        "requested": summary.requested,
        "accommodated": summary.accommodated,
        "blocked": summary.blocked,
        "blocked_for_capacity": period.blocked_for_capacity,
        "lightpaths": len(period.plan.lightpaths),
        "lightpaths_added": len(period.added.lightpaths),
        "lightpaths_retired": len(period.retired.lightpaths),
        "clients_added": period.added.clients if period.plan.groomed else None,
        "clients_retired": period.retired.clients if period.plan.groomed else None,
        "moves": len(period.plan.moves),
        "wavelengths": summary.wavelengths,
        "highest_slot": summary.highest_slot,
        "fresh_lower_bound": fresh.lower_bound if fresh else None,
        "fresh_blocked": fresh.blocked if fresh else None,
        "fresh_blocked_bound": fresh.blocked_bound if fresh else None,
        "bought": period.bought if is_equipped else None,
        "reused": period.reused if is_equipped else None,
        "idle": period.idle,
        **_costs(period),
    }


def rollout_to_xlsx(study: RolloutStudy) -> bytes:
    sheets = {"Periods": period_rows(study)}
    if study.cost is not None:
        sheets["Purchases"] = rows_of(_PURCHASE_COLUMNS, _purchase_records(study))
    circuits = list(_circuit_records(study))
    flexible = study.topology.grid == "flexible"
    columns = [name for name in _CIRCUIT_COLUMNS if not (flexible and name == "wavelength")]
    filled = [name for name in columns if any(record.get(name) for record in circuits)]
    sheets["Circuits"] = rows_of(filled or columns, circuits)
    moves = [
        {"period": period.number} | record
        for period in study.periods
        for record in move_records(period.plan, plan_grid(period.plan))
    ]
    if moves:
        sheets["Moves"] = rows_of(tuple(moves[0]), moves)
    return workbook_of(sheets)


def _purchase_records(study: RolloutStudy) -> Iterator[Record]:
    for period in study.periods:
        for purchase in period.purchases:
            yield {"period": period.number, "item": "transceiver", **vars(purchase)}
        for switching in period.switching:
            gbps = {"needed": switching.needed_gbps, "bought": switching.bought_gbps}
            yield {"period": period.number, "item": "switched Gb/s", **vars(switching), **gbps}


def _circuit_records(study: RolloutStudy) -> Iterator[Record]:
    """In the order of the work: in each period, what is retired and then what is added."""
    demands = {one.id: one for period in study.periods for one in period.demands.demands}
    for period in study.periods:
        grid = plan_grid(period.plan)
        for change, circuits in ("retired", period.retired), ("added", period.added):
            shared = {"period": period.number, "change": change}
            for lightpath in circuits.lightpaths:
                yield shared | {"item": "lightpath"} | lightpath_record(lightpath, grid)
            for service in circuits.services:
                route = {"target": demands[service.demand].target}
                route["trunks"] = join_names(service.trunks)
                yield shared | {"item": "client"} | _service_entry(service) | route


def period_paths(folder: Path, number: int) -> PeriodPaths:
    own = folder / f"period-{number}"
    return PeriodPaths(own / "demands.yaml", own / "lit.json", own / "plan.json", own / "plan.xlsx")


def save_periods(study: RolloutStudy, folder: Path) -> None:
    """Write each period's plan, with the demands and the inventory against which to verify it."""
    for period in study.periods:
        paths = period_paths(folder, period.number)
        paths.plan.parent.mkdir(parents=True, exist_ok=True)
        save_demands(period.demands, paths.demands)
        save_plan(_inventory_of(period), paths.lit)
        save_plan(period.plan, paths.plan)
        save_plan(period.plan, paths.workbook, demands=period.demands)


def _inventory_of(period: Period) -> Plan:
    lit = period.lit
    if isinstance(lit, Plan):
        return lit
    grid = grid_of(lit)
    return Plan(period.plan.direction, summarise(lit, (), grid), lit, grid=grid)
