"""Where each node goes on the map: by its coordinates, or else by its distances in the graph."""

import math

import networkx as nx
import numpy as np

from rwa.model import Topology

WIDTH = 1100
MAX_HEIGHT = 720
MIN_HEIGHT = 220
MARGIN_X = 80  # the margins leave room for labels
MARGIN_Y = 36
MAX_TO_SCALE = 40  # with more sites than this, dense regions are drawn a little larger
PIVOTS = 40  # the nodes from which distances are measured for a schematic layout
MAX_RELAXED = 1200  # above this many nodes, steps that compare all pairs are skipped


def node_positions(topology: Topology) -> tuple[np.ndarray, int]:
    """An (x, y) row for each node, on a canvas `WIDTH` wide, and the height of that canvas."""
    points = _projected(topology)
    placed = ~np.isnan(points[:, 0])
    if not placed.all():
        graph = nx.empty_graph(len(points))
        index = {node.id: i for i, node in enumerate(topology.nodes)}
        graph.add_edges_from((index[link.source], index[link.target]) for link in topology.links)
        points = _completed(graph, points, placed) if placed.any() else _schematic(graph)
    if placed.sum() > MAX_TO_SCALE:
        points = _evened(points)
    return _fitted(points)


def located_nodes(topology: Topology) -> set[str]:
    """The nodes that are drawn at their coordinates. One place alone does not make a map."""
    places = {
        node.id: (node.lat, node.lon) for node in topology.nodes if None not in (node.lat, node.lon)
    }
    return set(places) if len(set(places.values())) > 1 else set()


def _projected(topology: Topology) -> np.ndarray:
    """An equirectangular projection, cut at the emptiest longitude. Unknown places are NaN."""
    located = located_nodes(topology)
    lon = np.array([node.lon if node.id in located else math.nan for node in topology.nodes])
    lat = np.array([node.lat if node.id in located else math.nan for node in topology.nodes])
    if located:
        ordered = np.sort(lon[~np.isnan(lon)] % 360)
        gaps_to_the_west = np.diff(ordered, prepend=ordered[-1] - 360)
        west = ordered[gaps_to_the_west.argmax()]
        middle = math.radians((np.nanmin(lat) + np.nanmax(lat)) / 2)
        lon = (lon % 360 - west) % 360 * math.cos(middle)
    return np.column_stack([lon, -lat])


def _hops(graph: nx.Graph, sources: np.ndarray) -> np.ndarray:
    """Hops from each source to every node. Separate components count as just out of reach."""
    hops = np.full((len(sources), len(graph)), -1.0)
    for row, source in zip(hops, sources, strict=True):
        reached = nx.single_source_shortest_path_length(graph, int(source))
        row[list(reached)] = list(reached.values())
    return np.where(hops < 0, 0.7 * hops.max() + 1, hops)


def _jitter(count: int) -> np.ndarray:
    """Small fixed offsets that part nodes which would otherwise coincide."""
    return np.random.default_rng(0).normal(scale=0.01, size=(count, 2))


def _schematic(graph: nx.Graph) -> np.ndarray:
    """Pivot scaling (Brandes and Pich), relaxed, with its long axis across the page."""
    count = len(graph)
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    pivots = np.linspace(0, count - 1, min(count, PIVOTS)).astype(int)
    squares = _hops(graph, pivots).T ** 2
    centred = squares - squares.mean(0) - squares.mean(1, keepdims=True) + squares.mean()
    components, _, _ = np.linalg.svd(centred, full_matrices=False)
    points = components[:, :2] * count + _jitter(count)
    points = _relaxed(graph, points, np.ones(count, bool), 1)
    points -= points.mean(0)
    _, _, principal_axes = np.linalg.svd(points, full_matrices=False)
    return _reshaped(points @ principal_axes.T)


def _completed(graph: nx.Graph, points: np.ndarray, placed: np.ndarray) -> np.ndarray:
    """Put the nodes without coordinates among their neighbours."""
    spans = [math.dist(points[a], points[b]) for a, b in graph.edges if placed[a] and placed[b]]
    extent = float(np.ptp(points[placed], axis=0).max()) or 1.0
    hop = max(float(np.median(spans)), extent / 20) if spans else extent / 4
    points = np.where(placed[:, None], points, points[placed].mean(0))
    from_nearest_placed = nx.multi_source_dijkstra_path(graph, set(np.flatnonzero(placed)))
    for node, path in from_nearest_placed.items():
        points[node] = points[path[0]]
    points[~placed] += _jitter(len(points))[~placed] * hop
    return _relaxed(graph, points, ~placed, hop)


def _relaxed(graph: nx.Graph, points: np.ndarray, free: np.ndarray, hop: float) -> np.ndarray:
    """Stress majorisation: move the free nodes until distances on the page match hops."""
    if len(points) > MAX_RELAXED:
        return points
    ideal = _hops(graph, np.flatnonzero(free)) * hop
    weight = np.divide(1, ideal**2, out=np.zeros_like(ideal), where=ideal > 0)
    positions = points[:, 0] + 1j * points[:, 1]  # each point as a complex number
    for _ in range(min(300, 40_000 // len(points))):
        apart = positions[free, None] - positions
        wanted = positions + ideal * apart / np.maximum(abs(apart), 1e-9)
        positions[free] = (weight * wanted).sum(1) / weight.sum(1)
    return np.column_stack([positions.real, positions.imag])


def _evened(points: np.ndarray) -> np.ndarray:
    """Stretch each axis where sites are dense. Their order along it stays as it is."""
    ranks = np.column_stack([np.sort(axis).searchsorted(axis) for axis in points.T])
    evenly_spaced = points.min(0) + ranks / len(points) * np.ptp(points, axis=0)
    return _reshaped(0.7 * points + 0.3 * evenly_spaced)


def _reshaped(points: np.ndarray) -> np.ndarray:
    """Widen or narrow a layout, within reason, toward the shape of the page."""
    across, down = np.maximum(np.ptp(points, axis=0), 1e-9)
    widening = np.clip(1.45 * down / across, 0.87, 1.6)
    return points * (widening, 1)


def _fitted(points: np.ndarray) -> tuple[np.ndarray, int]:
    """Scale to the canvas, keeping the shape."""
    extent = np.maximum(np.ptp(points, axis=0), 1e-9)
    tallest = min(MAX_HEIGHT, 240 + 24 * len(points))
    scale = min((WIDTH - 2 * MARGIN_X) / extent[0], (tallest - 2 * MARGIN_Y) / extent[1])
    height = max(MIN_HEIGHT, round(extent[1] * scale) + 2 * MARGIN_Y)
    centred = points - points.min(0) - extent / 2
    points = centred * scale + (WIDTH / 2, height / 2)
    return _spread(points, height), height


def _spread(points: np.ndarray, height: int) -> np.ndarray:
    """Nudge apart nodes that are too close to tell from each other."""
    count = len(points)
    if count > MAX_RELAXED:
        return points
    gap = min(32, 0.42 * math.sqrt(WIDTH * height / count))
    positions = (points + _jitter(count)) @ (1, 1j)  # each point as a complex number
    for _ in range(min(80, 30_000 // count)):
        apart = positions[:, None] - positions
        distance = np.maximum(abs(apart), 1e-9)
        shortfall = np.maximum(gap - distance, 0)
        positions += 0.3 * (apart / distance * shortfall).sum(1)
    return np.column_stack([positions.real.clip(8, WIDTH - 8), positions.imag.clip(8, height - 8)])
