"""A run together with the content of its files, so that any worker can plan it."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from rwa.errors import InputError, RwaError
from rwa.formats import plan_to_json
from rwa.formats.column_choices import ColumnChoices
from rwa.formats.problem_files import ProblemPaths
from rwa.model import (
    Demands,
    Equipment,
    Lightpath,
    Link,
    Plan,
    Settings,
    Summary,
    Topology,
    lit_lightpaths,
)
from rwa.model.names import unknown
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.model.topology import SPACING_GHZ
from rwa.model.trunks import lit_services
from rwa.physics.blueprint import blueprint_of
from rwa.studies.changes import checked_plan, without_links
from rwa.studies.cuts import surviving
from rwa.studies.fingerprint import fingerprint
from rwa.studies.generate import generate_demands
from rwa.studies.study import USUAL_CAPACITY, Run
from rwa.version import __version__


@dataclass(frozen=True)
class Inputs:
    """What the files of a run hold. Generated traffic starts from empty `demands`."""

    topology: Topology
    demands: Demands
    existing: Plan | tuple[Lightpath, ...]  # a plan if it is groomed
    digest: str
    equipment: Equipment | None = None
    spacing_ghz: float = SPACING_GHZ
    first_thz: float | None = None

    def network(self, run: Run) -> Topology:
        """Return the topology with the links that the run's scenario adds."""
        topology = self.topology
        if run.scenario:
            for link in run.scenario.add:
                topology = _with_link(topology, link)
        return topology


@dataclass(frozen=True)
class Job:
    run: Run
    inputs: Inputs
    version: str = __version__

    @property
    def plan_name(self) -> str:
        """A file name that changes with anything that could change the plan."""
        run = self.run
        options = replace(run, topology="", requests=None, existing=None, equipment=None)
        digest = fingerprint(self.version, self.inputs.digest, options)
        label = f"{PurePath(run.topology).stem[:30]}-{run.method}-x{run.scale:g}-seed{run.seed}"
        safe_label = re.sub(r"[^A-Za-z0-9.+-]+", "_", label).lstrip(".-+")
        return f"{safe_label[:80]}-{digest[:16]}.json"


class InputFiles:
    """Reads each combination of files once."""

    def __init__(self, folder: Path, columns: Mapping[str, str] | None = None) -> None:
        self.folder = folder
        self.choices = ColumnChoices((columns or {}).items())
        self.known: dict[tuple, Inputs | InputError] = {}

    def of(self, run: Run) -> Inputs | InputError:
        """Return what the files of a run hold, or the error that reading them gave."""
        library_may_set_grid = bool(run.equipment) and run.capacity is None
        files = (run.topology, run.requests, run.existing, run.equipment)
        grid = (run.grid, run.spacing, run.first_frequency, library_may_set_grid)
        key = (files, grid, run.direction, run.line_rate, run.transceiver)
        if key not in self.known:
            try:
                self.known[key] = self._read(run)
            except InputError as error:
                self.known[key] = error
        return self.known[key]

    def _read(self, run: Run) -> Inputs:
        def path(name: str | None) -> Path | None:
            return self.folder / name if name else None

        paths = ProblemPaths(
            self.folder / run.topology,
            path(run.requests),
            path(run.existing),
            path(run.equipment),
            columns=self.choices,
            has_demands=run.traffic is None,
        )
        given = Settings(
            capacity=run.capacity,
            direction=run.direction,
            line_rate_gbps=run.line_rate,
            grid=run.grid,
            spacing_ghz=run.spacing,
            transceiver=run.transceiver,
            first_thz=run.first_frequency,
        )
        topology, demands, existing, equipment, settings = paths.read(given)
        lit = existing or ()
        content: list[object] = [topology, demands, lit_lightpaths(lit)]
        if lit_services(lit):
            content.append(lit_services(lit))
        inputs = Inputs(
            topology,
            demands,
            lit,
            fingerprint(*content),
            spacing_ghz=settings.spacing_ghz or SPACING_GHZ,
            first_thz=settings.first_thz,
        )
        return _equipped(inputs, equipment) if equipment else inputs


def _equipped(inputs: Inputs, equipment: Equipment) -> Inputs:
    """Add the equipment to the inputs and to their digest.

    With a GNPy library, the digest also covers its whole content and the network's amplifiers.
    """
    parts: list[object] = [inputs.digest, equipment.modes, equipment.margin_db]
    if equipment.switch_cost:
        parts.append(equipment.switch_cost)
    library = equipment.library
    if library:
        amplifiers = blueprint_of(inputs.topology).digest()
        parts += [library.transceiver, library.content, amplifiers, inputs.first_thz]
    return replace(inputs, digest=fingerprint(*parts), equipment=equipment)


def execute(job: Job) -> tuple[Summary, str]:
    """Plan and verify one run. Return the summary, and the plan as JSON."""
    if job.version != __version__:
        raise RwaError(f"a worker has rwa {__version__}, but the study needs {job.version}")
    run = job.run
    options = SearchOptions(run.method, run.seed, run.refine, run.effort, run.time_limit, jobs=1)
    plan = checked_plan(_problem_of(run, job.inputs), options)
    return plan.summary, plan_to_json(plan)


def _problem_of(run: Run, inputs: Inputs) -> PlanningProblem:
    topology = inputs.network(run)
    demands = _demands_of(run, topology, inputs.demands)
    if inputs.topology.has_km and not topology.has_km:
        raise InputError("added links need km, since every other link has a length")
    removed = _removed_links(run, topology)
    problem = PlanningProblem(
        topology,
        demands.scaled(run.scale),
        existing=surviving(inputs.existing, removed, demands),
        equipment=inputs.equipment,
        capacity=run.capacity,
        direction=run.direction,
        max_km=run.max_km,
        regenerators=run.regenerators,
        grid=run.grid,
        spacing_ghz=inputs.spacing_ghz,
        first_thz=inputs.first_thz,
        grooming=run.grooming,
        switch=run.switch,
        restoration=run.restoration,
        protection=run.protection,
        max_moves=run.max_moves if run.existing else None,
    )
    return without_links(problem, removed)


def _demands_of(run: Run, topology: Topology, from_files: Demands) -> Demands:
    traffic = run.traffic
    if traffic is None:
        return from_files
    demands = generate_demands(
        topology, traffic.kind, traffic.count, run.seed, from_files.direction
    )
    return replace(demands, line_rate_gbps=run.line_rate or demands.line_rate_gbps)


def _removed_links(run: Run, topology: Topology) -> set[str]:
    """Return the links that fail or that the scenario removes. Each must be in the topology."""
    removed = set(run.failed_links)
    if run.scenario:
        removed.update(run.scenario.remove)
    missing = sorted(removed - topology.link_by_id.keys())
    if missing:
        raise InputError(*(unknown("link", name, topology.link_by_id) for name in missing))
    return removed


def _with_link(topology: Topology, link: Link) -> Topology:
    """Add a link. A default id that is taken moves on to the next free one, as in a file."""
    if link.capacity == USUAL_CAPACITY:
        capacities = Counter(other.capacity for other in topology.links)
        commonest = max(capacities, key=lambda capacity: capacities[capacity], default=None)
        link = replace(link, capacity=commonest)
    default_id = f"{link.source}--{link.target}"
    number = 1
    while link.id in topology.link_by_id and link.id.startswith(default_id):
        number += 1
        link = replace(link, id=f"{default_id}#{number}")
    return replace(topology, links=(*topology.links, link))
