"""The rows that the tables of a groomed plan have for its services and its trunks."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from rwa import limits
from rwa.errors import InputError, Problem
from rwa.formats.tables.name_lists import join_names
from rwa.model import Plan, Service
from rwa.model.equipment import SWITCH_COST_GBPS
from rwa.model.materials import signal_of
from rwa.model.names import unknown
from rwa.model.trunks import Trunk, lit_services, service_gbps, sites_of, trunks_of

_CELL_CHARACTERS = 32_000  # Excel holds 32,767 in a cell
_SERVICE_COST_DECIMALS = 12  # enough for the rows to add up to the plan's cost
Record = dict[str, Any]


def check_trunks_are_known(plan: Plan) -> None:
    """Raise `InputError` if a service names a trunk that the plan lacks, so has no route."""
    trunks = trunks_of(plan)
    problems: list[Problem] = []
    for service in lit_services(plan):
        missing = [name for name in service.trunks if name not in trunks]
        if missing and len(problems) < limits.PROBLEMS:
            problems.append(service.origin.problem(unknown("trunk", missing[0], trunks)))
    if problems:
        raise InputError(*problems)


def service_rows(plan: Plan) -> Iterator[Record]:
    """Yield each service with its trunks and sites. Its cost is that of its switching."""
    trunks = trunks_of(plan)
    for group, status in (plan.services, None), (plan.unlisted_services, "unlisted"):
        for service in group:
            source, *switches, target = sites_of(service, trunks)
            yield {
                **vars(service),
                "source": source,
                "target": target,
                "trunks": join_names(service.trunks),
                "switched_at": join_names(tuple(switches)),
                "cost": 0 if status else _switching_cost(service, plan.switch_cost),
                "status": status or ("existing" if service.existing else "new"),
                "direction": plan.direction,
            }


def _switching_cost(service: Service, switch_cost: float) -> float:
    switched_gbps = float((len(service.trunks) - 1) * service_gbps(service))
    return round(switched_gbps * switch_cost / SWITCH_COST_GBPS, _SERVICE_COST_DECIMALS)


def trunk_rows(plan: Plan) -> Iterator[Record]:
    """Yield each trunk with how full it is, and with its clients."""
    for trunk in trunks_of(plan).values():
        working, *backups = trunk.paths
        row = {
            "trunk": trunk.id,
            "source": trunk.source,
            "target": trunk.target,
            "gbps": trunk.gbps,
            "load_gbps": trunk.load_gbps,
            "clients": trunk.clients,
            "signals": _signals(trunk),
            "services": _services(trunk.services),
            "path": join_names(working.path),
            "backup_path": join_names(backups[0].path) if backups else None,
            "status": "existing" if trunk.existing else "new",
        }
        if trunk.gbps:
            row["spare_gbps"] = round(trunk.gbps - trunk.load_gbps, 6)
            row["fill_percent"] = round(100 * trunk.load_gbps / trunk.gbps, 1)
        yield row


def _signals(trunk: Trunk) -> str:
    clients: Counter[str] = Counter()
    for service in sorted(trunk.services, key=lambda service: service.gbps or 0):
        clients[signal_of(service)] += service.count
    return _listing(clients)


def lit_services_on(trunk: Trunk) -> str:
    """Return a cell with the clients that a move of the trunk concerns. New ones come later."""
    return _services(service for service in trunk.services if service.existing)


def _services(services: Iterable[Service]) -> str:
    clients: Counter[str] = Counter()
    for service in services:
        clients[service.demand] += service.count
    return _listing(clients)


def _listing(clients: Counter[str]) -> str:
    """Return a cell such as `4 x S1; 1 x S2`, cut short if a spreadsheet could not hold it."""
    items: list[str] = []
    length = 0
    for name, count in clients.items():
        item = f"{count} x {name}"
        length += len(f"{item}; ")
        if length > _CELL_CHARACTERS:
            items.append(f"and {len(clients) - len(items):,} more")
            break
        items.append(item)
    return "; ".join(items)
