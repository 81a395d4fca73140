"""The figures of one network: from memory, or else from disk, or else from GNPy."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeVar

from rwa.model import Topology
from rwa.model.equipment import GnpyLibrary
from rwa.monitor import Monitor
from rwa.physics.blueprint import Way, blueprint_of
from rwa.physics.figures import (
    Array,
    Comb,
    LineFigures,
    LinePassband,
    Load,
    ModeFigures,
    TurnFigures,
    decode_impairments,
    decode_margins,
)
from rwa.physics.gnpy_process import RemoteSimulator
from rwa.physics.installation import gnpy_folder, gnpy_version
from rwa.physics.store import FigureStore, digest
from rwa.version import __version__

STAGE = "signal quality"
_REVISION = 3  # of what is stored and how it is measured
Route = tuple[Way, ...]
Found = TypeVar("Found")


class Survey:
    """Each figure is keyed by its own lines, so networks that differ in other links share it."""

    def __init__(
        self, topology: Topology, library: GnpyLibrary, monitor: Monitor, fresh: bool = False
    ) -> None:
        gnpy_folder(library.file)
        self.blueprint = blueprint_of(topology)
        self.ends_only = topology.ends_only
        self._library = library
        self._monitor = monitor
        name = digest(_REVISION, __version__, gnpy_version(), library.content)
        self._store = FigureStore(None if fresh else name)
        self._document = self.blueprint.digest()
        self._known: dict[tuple[Any, Route], Any] = {}

    def mode(self, name: str, ghz: float) -> ModeFigures:
        def measure(_: Route) -> bytes:
            return self._simulator.ask("mode", name, ghz).encode()

        kind = "mode", self._library.transceiver, name, float(ghz)
        return self._figures(kind, [()], measure, ModeFigures.decode)[0]

    @cached_property
    def passbands(self) -> dict[Way, LinePassband]:
        def measure(route: Route) -> bytes:
            return self._simulator.ask("passband", route[0]).encode()

        ways = list(self.blueprint.lines)
        found = self._figures(("passband",), [(way,) for way in ways], measure, LinePassband.decode)
        return dict(zip(ways, found, strict=True))

    def lines(
        self, comb: Comb, load: Load, ways: Sequence[Way], note: str = ""
    ) -> list[LineFigures]:
        """With a `note`, progress is shown, and a request to stop raises `InterruptedError`."""

        def measure(route: Route) -> bytes:
            return self._simulator.ask("line", comb, load, route[0]).encode()

        routes: list[Route] = [(way,) for way in ways]
        return self._figures(("line", comb, load), routes, measure, LineFigures.decode, note)

    def turns(
        self, comb: Comb, load: Load, pairs: Sequence[Route], note: str = ""
    ) -> list[TurnFigures]:
        def measure(pair: Route) -> bytes:
            before, after = self.lines(comb, load, pair)
            powers = before.arrived, after.launched
            return self._simulator.ask("turn", comb, load, pair, *powers).encode()

        return self._figures(("turn", comb, load), pairs, measure, TurnFigures.decode, note)

    def impairments(
        self, comb: Comb, load: Load, routes: Sequence[Route], note: str = ""
    ) -> list[Array]:
        def measure(route: Route) -> bytes:
            return self._simulator.ask("impairments", comb, load, route).tobytes()

        return self._figures(("route", comb, load), routes, measure, decode_impairments, note)

    def margins_db(self, name: str, ghz: float, route: Route) -> Array:
        """Each channel's margin, by propagation from end to end. NaN where it is cut off."""

        def measure(route: Route) -> bytes:
            return self._simulator.ask("margins_db", name, ghz, route).tobytes()

        kind = "margins", self._library.transceiver, name, float(ghz)
        return self._figures(kind, [route], measure, decode_margins)[0]

    @cached_property
    def _simulator(self) -> RemoteSimulator:
        self._monitor.progress(STAGE, 0, len(self.blueprint.lines), "GNPy designs the network")
        return RemoteSimulator(self.blueprint, self._library)

    def _figures(
        self,
        kind: tuple[Any, ...],
        routes: Sequence[Route],
        measure: Callable[[Route], bytes],
        decode: Callable[[bytes], Found],
        note: str = "",
    ) -> list[Found]:
        """A figure of one kind for each route. What is not in memory or on disk is measured."""
        unknown = [route for route in routes if (kind, route) not in self._known]
        if unknown:
            keys = {route: self._key(kind, route) for route in unknown}
            encoded = self._stored_or_measured(keys, measure, note)
            for route, key in keys.items():
                self._known[kind, route] = decode(encoded[key])
        return [self._known[kind, route] for route in routes]

    def _stored_or_measured(
        self, keys: dict[Route, str], measure: Callable[[Route], bytes], note: str
    ) -> dict[str, bytes]:
        """The encoded figures by key. New ones are stored, even if the measuring is cut short."""
        stored = self._store.read(keys.values())
        missing = [route for route, key in keys.items() if key not in stored]
        to_measure = self._with_progress(missing, note) if note else missing
        measured = {}
        try:
            for route in to_measure:
                measured[keys[route]] = measure(route)
        finally:
            self._store.write(measured)
        return stored | measured

    def _key(self, kind: tuple[Any, ...], route: Route) -> str:
        kind = tuple(sorted(part) if isinstance(part, frozenset) else part for part in kind)
        return digest(kind, self._document, [self.blueprint.lines[way] for way in route])

    def _with_progress(self, routes: list[Route], note: str) -> Iterator[Route]:
        for done, route in enumerate(routes, 1):
            if self._monitor.stop.is_set():
                raise InterruptedError
            yield route
            self._monitor.progress(STAGE, done, len(routes), note)
