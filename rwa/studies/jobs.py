"""A run together with the content of its files, so that any worker can plan it."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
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
    Settings,
    Summary,
    Topology,
)
from rwa.model.names import unknown
from rwa.model.topology import SPACING_GHZ
from rwa.physics.blueprint import blueprint_of
from rwa.studies.changes import OpticalOptions, checked_plan, is_cut, lit_paths, without_links
from rwa.studies.fingerprint import fingerprint
from rwa.studies.generate import generate_demands
from rwa.studies.study import USUAL_CAPACITY, Run
from rwa.version import __version__


@dataclass(frozen=True)
class Inputs:
    """What the files of a run hold. Generated traffic starts from empty `demands`."""

    topology: Topology
    demands: Demands
    existing: tuple[Lightpath, ...]
    digest: str
    equipment: Equipment | None = None
    spacing_ghz: float = SPACING_GHZ
    first_thz: float | None = None

    def network(self, run: Run) -> Topology:
        """The topology with the links that the run's scenario adds."""
        return reduce(_with_link, run.scenario.add if run.scenario else (), self.topology)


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
        return f"{re.sub(r'[^A-Za-z0-9.+-]+', '_', label).lstrip('.-+')[:80]}-{digest[:16]}.json"


class InputFiles:
    """Reads each combination of files once."""

    def __init__(self, folder: Path, columns: Mapping[str, str] | None = None) -> None:
        self.folder = folder
        self.choices = ColumnChoices((columns or {}).items())
        self.known: dict[tuple, Inputs | InputError] = {}

    def of(self, run: Run) -> Inputs | InputError:
        key: tuple = (run.topology, run.requests, run.existing, run.direction, run.line_rate)
        key += (run.equipment, run.transceiver, run.grid, run.spacing, run.first_frequency)
        key += (bool(run.equipment) and run.capacity is None,)  # a library then sets the grid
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
        inputs = Inputs(
            topology,
            demands,
            lit,
            fingerprint(topology, demands, lit),
            spacing_ghz=settings.spacing_ghz or SPACING_GHZ,
            first_thz=settings.first_thz,
        )
        return _equipped(inputs, equipment) if equipment else inputs


def _equipped(inputs: Inputs, equipment: Equipment) -> Inputs:
    """With a GNPy library, its whole content and the network's own amplifiers count too."""
    parts: list[object] = [inputs.digest, equipment.modes, equipment.margin_db]
    if library := equipment.library:
        parts += library.transceiver, library.content, blueprint_of(inputs.topology).digest()
        parts.append(inputs.first_thz)
    return replace(inputs, digest=fingerprint(*parts), equipment=equipment)


def execute(job: Job) -> tuple[Summary, str]:
    """Plan and verify one run. Returns the summary and the plan as JSON."""
    if job.version != __version__:
        raise RwaError(f"a worker has rwa {__version__}, but the study needs {job.version}")
    run, topology, demands = job.run, job.inputs.network(job.run), job.inputs.demands
    if run.traffic is not None:
        kind, count = run.traffic.kind, run.traffic.count
        demands = generate_demands(topology, kind, count, run.seed, demands.direction)
        demands = replace(demands, line_rate_gbps=run.line_rate or demands.line_rate_gbps)
    gone = {*(run.scenario.remove if run.scenario else ()), *run.failed_links}
    if job.inputs.topology.has_km and not topology.has_km:
        raise InputError("added links need km, since every other link has a length")
    if missing := sorted(gone - topology.link_by_id.keys()):
        raise InputError(*(unknown("link", name, topology.link_by_id) for name in missing))
    topology, demands = without_links(topology, demands, gone)
    frequencies = job.inputs.spacing_ghz, job.inputs.first_thz
    optical = OpticalOptions(job.inputs.equipment, run.regenerators, run.grid, *frequencies)
    plan = checked_plan(
        topology,
        demands.scaled(run.scale),
        method=run.method,
        seed=run.seed,
        capacity=run.capacity,
        direction=run.direction,
        max_km=run.max_km,
        existing=_surviving(job.inputs.existing, gone),
        refine=run.refine,
        effort=run.effort,
        time_limit=run.time_limit,
        **optical._asdict(),
    )
    return plan.summary, plan_to_json(plan)


def _surviving(lit: tuple[Lightpath, ...], gone: set[str]) -> list[Lightpath]:
    down = {id(one) for chain in lit_paths(lit) if is_cut(chain, gone) for one in chain}
    return [one for one in lit if id(one) not in down]


def _with_link(topology: Topology, link: Link) -> Topology:
    """Add a link. A default id that is taken moves on to the next free one, as in a file."""
    if link.capacity == USUAL_CAPACITY:
        usual = Counter(other.capacity for other in topology.links).most_common(1)
        link = replace(link, capacity=usual[0][0] if usual else None)
    stem, number = f"{link.source}--{link.target}", 1
    while link.id in topology.link_by_id and link.id.startswith(stem):
        number += 1
        link = replace(link, id=f"{stem}#{number}")
    return replace(topology, links=(*topology.links, link))
