"""What a plan's page says of restoration, and the data from which `failures.js` draws a failure.

In the data, nodes, links and units go by their positions, so that thousands of paths stay small.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from jinja2.utils import htmlsafe_json_dumps

from rwa.model import Demands, Lightpath, Plan, Topology
from rwa.model.chains import UnitKey, chains_of, lit_paths, units_of
from rwa.model.trunks import trunks_of
from rwa.report import restoration_findings as findings
from rwa.report.figures import spectrum_text
from rwa.report.findings import FindingsTable, Tile
from rwa.report.restoration_findings import Impact
from rwa.report.text import counted, printable


class RestorationPart(NamedTuple):
    """What the page says of restoration."""

    impacts: list[Impact]
    tiles: list[Tile]
    sentences: list[str]
    warning: str
    failures: FindingsTable
    unrestorable: FindingsTable
    data: str


def restoration_part(topology: Topology, demands: Demands, plan: Plan) -> RestorationPart | None:
    """It is None for a plan without restoration."""
    impacts = findings.impacts_of(topology, demands, plan)
    if not impacts or not plan.lightpaths:
        return None
    spare = findings.spare_spectrum(topology, plan)
    tiles = [Tile("Spare spectrum", spare.share, "on top of the working")]
    sentences = [
        findings.coverage_sentence(impacts),
        findings.worst_sentence(plan, impacts),
        spare.sentence,
    ]
    if plan.summary.spare_transceivers is not None:
        sites = findings.spare_sites(plan)
        note = f"transceivers, at {counted(len(sites), 'site')}"
        tiles.append(Tile("Spares", f"{sum(sites.values()):,}", note))
        sentences.append(findings.spares_sentence(plan))
    return RestorationPart(
        impacts=impacts,
        tiles=tiles,
        sentences=sentences,
        warning=findings.unrestorable_warning(impacts),
        failures=findings.impact_table(plan, impacts),
        unrestorable=findings.unrestorable_table(plan, impacts),
        data=_failure_data(topology, plan, impacts),
    )


def _failure_data(topology: Topology, plan: Plan, impacts: Sequence[Impact]) -> str:
    """JSON that is safe inside a script element. The failures are in the order of `impacts`."""
    encoder = _Encoder(topology, plan)
    data = {
        "nodes": [printable(node.id) for node in topology.nodes],
        "km": [link.km for link in topology.links],
        "modes": [printable(mode) for mode in encoder.modes],
        "units": encoder.units(),
        "failures": [encoder.failure(impact) for impact in impacts],
    }
    return htmlsafe_json_dumps(data, separators=(",", ":"))


class _Encoder:
    def __init__(self, topology: Topology, plan: Plan) -> None:
        self.plan = plan
        self.nodes = {node.id: index for index, node in enumerate(topology.nodes)}
        self.links = {link.id: index for index, link in enumerate(topology.links)}
        self.modes = {mode.id: index for index, mode in enumerate(plan.modes)}
        self.listed = units_of(plan.lightpaths)
        self.positions = {key: index for index, key in enumerate(self.listed)}
        self.trunks = trunks_of(plan)

    def units(self) -> list[dict[str, Any]]:
        """The listed units or trunks, and then each unlisted working path."""
        units = []
        for lightpaths in self.listed.values():
            chains = chains_of(lightpaths)
            unit = self._unit(chains["working"], "")
            if "backup" in chains:
                unit["backup"] = self._path(chains["backup"])
            units.append(unit)
        unlisted = lit_paths(self.plan.unlisted)
        backups = {_key(chain[0]): chain for chain in unlisted if chain[0].role == "backup"}
        for chain in unlisted:
            if chain[0].role == "working":
                unit = self._unit(chain, ", unlisted")
                if _key(chain[0]) in backups:
                    unit["backup"] = self._path(backups[_key(chain[0])])
                units.append(unit)
        return units

    def failure(self, impact: Impact) -> dict[str, Any]:
        outage = impact.outage
        restored = units_of(impact.restoration.lightpaths)
        return {
            "node": self.nodes[outage.id] if outage.kind == "node" else None,
            "link": self.links[outage.id] if outage.kind == "link" else None,
            "links": sorted(self.links[name] for name in outage.links),
            "title": printable(f"After {impact.name}"),
            "outcome": findings.outcome_sentence(self.plan, impact),
            "restored": {
                self.positions[key]: self._path(chains_of(unit)["working"])
                for key, unit in restored.items()
            },
            "unrestorable": self._reasons(impact),
        }

    def _reasons(self, impact: Impact) -> dict[int, str]:
        """Why each unit of an unrestorable demand, or each such trunk, has no route."""
        why = {entry.demand: entry.why for entry in impact.unrestorable}
        names = set(impact.restoration.unrestorable)
        reasons = {}
        for (name, _), position in self.positions.items():
            if name in names:
                trunk = self.trunks.get(name)
                demands = [service.demand for service in trunk.services] if trunk else [name]
                known = (why[demand] for demand in demands if demand in why)
                reasons[position] = next(known, "no allowed route is left")
        return reasons

    def _unit(self, chain: Sequence[Lightpath], note: str) -> dict[str, Any]:
        first = chain[0]
        trunk = self.trunks.get(first.trunk or "")
        name = first.trunk or f"{first.demand} unit {first.unit}"
        return {
            "name": printable(name + note),
            "requests": trunk.clients if trunk else first.carries,
            "working": self._path(chain),
        }

    def _path(self, chain: Sequence[Lightpath]) -> list[list[Any]]:
        """Each lightpath as its first node, its links, its spectrum and its mode."""
        return [
            [
                self.nodes[one.path[0]],
                [self.links[name] for name in one.links],
                spectrum_text(one),
                self.modes.get(one.mode or "", -1),
            ]
            for one in chain
        ]


def _key(lightpath: Lightpath) -> UnitKey:
    return lightpath.demand, lightpath.unit
