"""Where each node goes on the map: by its coordinates, or else by its distances in the graph."""

import math

import networkx as nx
import numpy as np

from rwa.model import Topology

WIDTH, MAX_HEIGHT, MIN_HEIGHT = 1100, 720, 220
MARGIN_X, MARGIN_Y = 80, 36  # room for labels
CROWD = 40  # with more sites than this, dense regions are drawn a little larger
PIVOTS = 40
MAX_RELAXED = 1200  # above this many nodes, steps that compare all pairs are skipped


def node_positions(topology: Topology) -> tuple[np.ndarray, int]:
    """An (x, y) row for each node, on a canvas `WIDTH` wide, and the height of that canvas."""
    points = _projected(topology)
    placed = ~np.isnan(points[:, 0])
    if not placed.all():
        graph = nx.empty_graph(len(points))
        index = {node.id: i for i, node in enumerate(topology.nodes)}
        graph.add_edges_from((index[link.source], index[link.target]) for link in topology.links)
        points = _completed(graph, points, placed) if placed.any() else _abstract(graph)
    return _fitted(_evened(points) if placed.sum() > CROWD else points)


def located_nodes(topology: Topology) -> set[str]:
    """The nodes that are drawn at their coordinates. One place alone does not make a map."""
    places = {n.id: (n.lat, n.lon) for n in topology.nodes if None not in (n.lat, n.lon)}
    return set(places) if len(set(places.values())) > 1 else set()


def _projected(topology: Topology) -> np.ndarray:
    """An equirectangular projection, cut at the emptiest longitude. Unknown places are NaN."""
    located = located_nodes(topology)
    lon, lat = np.array(
        [(n.lon, n.lat) if n.id in located else (math.nan, math.nan) for n in topology.nodes]
    ).T
    if located:
        ordered = np.sort(lon[~np.isnan(lon)] % 360)
        west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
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


def _abstract(graph: nx.Graph) -> np.ndarray:
    """Pivot scaling (Brandes and Pich), relaxed, with its long axis across the page."""
    count = len(graph)
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    squares = _hops(graph, np.linspace(0, count - 1, min(count, PIVOTS)).astype(int)).T ** 2
    centred = squares - squares.mean(0) - squares.mean(1, keepdims=True) + squares.mean()
    points = np.linalg.svd(centred, full_matrices=False)[0][:, :2] * count + _jitter(count)
    points = _relaxed(graph, points, np.ones(count, bool), 1)
    points -= points.mean(0)
    return _reshaped(points @ np.linalg.svd(points, full_matrices=False)[2].T)


def _completed(graph: nx.Graph, points: np.ndarray, placed: np.ndarray) -> np.ndarray:
    """Put the nodes without coordinates among their neighbours."""
    spans = [math.dist(points[a], points[b]) for a, b in graph.edges if placed[a] and placed[b]]
    extent = float(np.ptp(points[placed], axis=0).max()) or 1.0
    hop = max(float(np.median(spans)), extent / 20) if spans else extent / 4
    points = np.where(placed[:, None], points, points[placed].mean(0))
    for node, path in nx.multi_source_dijkstra_path(graph, set(np.flatnonzero(placed))).items():
        points[node] = points[path[0]]
    points[~placed] += _jitter(len(points))[~placed] * hop
    return _relaxed(graph, points, ~placed, hop)


def _relaxed(graph: nx.Graph, points: np.ndarray, free: np.ndarray, hop: float) -> np.ndarray:
    """Stress majorisation: move the free nodes until distances on the page match hops."""
    if len(points) > MAX_RELAXED:
        return points
    ideal = _hops(graph, np.flatnonzero(free)) * hop
    weight = np.divide(1, ideal**2, out=np.zeros_like(ideal), where=ideal > 0)
    spots = points[:, 0] + 1j * points[:, 1]
    for _ in range(min(300, 40_000 // len(points))):
        apart = spots[free, None] - spots
        wanted = spots + ideal * apart / np.maximum(abs(apart), 1e-9)
        spots[free] = (weight * wanted).sum(1) / weight.sum(1)
    return np.column_stack([spots.real, spots.imag])


def _evened(points: np.ndarray) -> np.ndarray:
    """Stretch each axis where sites are dense. Their order along it stays as it is."""
    low, extent = points.min(0), np.ptp(points, axis=0)
    share = np.column_stack([np.sort(axis).searchsorted(axis) for axis in points.T]) / len(points)
    return _reshaped(0.7 * points + 0.3 * (low + share * extent))


def _reshaped(points: np.ndarray) -> np.ndarray:
    """Widen or narrow a layout, within reason, toward the shape of the page."""
    across, down = np.maximum(np.ptp(points, axis=0), 1e-9)
    return points * (np.clip(1.45 * down / across, 0.87, 1.6), 1)


def _fitted(points: np.ndarray) -> tuple[np.ndarray, int]:
    """Scale to the canvas, keeping the shape."""
    extent = np.maximum(np.ptp(points, axis=0), 1e-9)
    tallest = min(MAX_HEIGHT, 240 + 24 * len(points))
    scale = min((WIDTH - 2 * MARGIN_X) / extent[0], (tallest - 2 * MARGIN_Y) / extent[1])
    height = max(MIN_HEIGHT, round(extent[1] * scale) + 2 * MARGIN_Y)
    points = (points - points.min(0) - extent / 2) * scale + (WIDTH / 2, height / 2)
    return _spread(points, height), height


def _spread(points: np.ndarray, height: int) -> np.ndarray:
    """Nudge apart nodes that are too close to tell from each other."""
    count = len(points)
    if count > MAX_RELAXED:
        return points
    gap = min(32, 0.42 * math.sqrt(WIDTH * height / count))
    spots = (points + _jitter(count)) @ (1, 1j)
    for _ in range(min(80, 30_000 // count)):
        apart = spots[:, None] - spots
        distance = np.maximum(abs(apart), 1e-9)
        spots += 0.3 * (apart / distance * np.maximum(gap - distance, 0)).sum(1)
    return np.column_stack([spots.real.clip(8, WIDTH - 8), spots.imag.clip(8, height - 8)])
