"""The reports of capacity and failure studies, and the choice among study reports."""

from collections import defaultdict

from rwa.model import Plan, Topology
from rwa.model.trunks import lit_services
from rwa.report.capacity_findings import (
    capacity_findings,
    curve_measures,
    goal,
    times,
    traffic_noun,
)
from rwa.report.failure_findings import NOUNS, by_kind, counting_noun, failure_findings, heading
from rwa.report.findings import Tile
from rwa.report.html.batch import batch_report
from rwa.report.html.charts import COLOURS, Chart, Series, bars, curves
from rwa.report.html.network_map import Reading, network_map
from rwa.report.html.page import render
from rwa.report.html.plan import load_readings
from rwa.report.html.rollout import rollout_report
from rwa.report.text import counted
from rwa.studies.capacity import CapacityStudy
from rwa.studies.failures import Failure, FailureStudy, Kind
from rwa.studies.growth import LoadPoint
from rwa.studies.outcomes import BatchStudy
from rwa.studies.periods import RolloutStudy
from rwa.studies.records import StudyResult

WORST_SHOWN = 12
BLUE = COLOURS[0]
GREEN = COLOURS[2]
RED = COLOURS[3]
PURPLE = COLOURS[4]
GREY = COLOURS[7]


def study_report(study: StudyResult) -> str:
    """A self-contained HTML page for the result of a batch, capacity, failure or rollout study."""
    if isinstance(study, BatchStudy):
        return batch_report(study)
    if isinstance(study, CapacityStudy):
        return _capacity_report(study)
    if isinstance(study, RolloutStudy):
        return rollout_report(study)
    return _failure_report(study)


def _size(topology: Topology) -> str:
    return f"{counted(len(topology.nodes), 'node')} · {counted(len(topology.links), 'link')}"


def _capacity_report(study: CapacityStudy) -> str:
    readings, scale = load_readings(study.topology, study.plan)
    numbers = defaultdict(list)
    for number, upgrade in enumerate(study.upgrades, 1):
        numbers[upgrade.link].append(str(number))
    for link_id, link_numbers in numbers.items():
        readings[link_id] = readings[link_id]._replace(badge=",".join(link_numbers))
    planned = study.largest_planned
    title = f"Load at {times(planned.scale)}" if planned else "Load at the smallest scale"
    if numbers:
        title += ", with the best next fibres numbered"
    return render(
        "study.html",
        findings=capacity_findings(study),
        subtitle=f"{_size(study.topology)} · {study.plan.direction} · target: {goal(study)}",
        tiles=_capacity_tiles(study),
        charts=_capacity_charts(study),
        map=network_map(study.topology, readings),
        map_title=title,
        scale=scale,
    )


def _capacity_tiles(study: CapacityStudy) -> list[Tile]:
    noun = traffic_noun(study)
    today = study.today
    tiles = [
        Tile(f"{noun.capitalize()}s today", f"{today.offered:,}", f"{today.blocked:,} blocked"),
        _scale_tile("Largest scale planned", study.largest_planned, noun),
        _scale_tile("Proved impossible at", study.smallest_impossible, noun),
    ]
    if study.upgrades and study.upgrades[-1].scale:
        last = study.upgrades[-1]
        label = f"With {counted(len(study.upgrades), 'more fibre')}"
        tiles.append(Tile(label, times(last.scale), counted(last.offered, noun)))
    return tiles


def _scale_tile(label: str, point: LoadPoint | None, noun: str) -> Tile:
    if point is None:
        return Tile(label, "none")
    carries_today = point.verdict == "planned" and point.scale >= 1
    note = counted(point.offered, noun)
    return Tile(label, times(point.scale), note, "good" if carries_today else "bad")


def _capacity_charts(study: CapacityStudy) -> list[Chart]:
    points = study.curve
    planned = study.largest_planned
    loads = [point.offered for point in points]
    traffic = f"{traffic_noun(study).capitalize()}s"
    x_label = f"{traffic} offered"
    marks = [(planned.offered, f"largest planned: {times(planned.scale)}")] if planned else []
    least = [point.blocked_bound / (point.offered or 1) for point in points]
    blocking = [
        Series("as planned", loads, [point.blocking for point in points], colour=RED, symbol="●"),
        Series("proved minimum", loads, least, colour=GREY, symbol="▲", dashed=True),
    ]
    charts = [
        curves("Blocking", blocking, (x_label, f"{traffic} blocked"), percent=True, marks=marks)
    ]
    for key, title in curve_measures(study).items():
        series = Series("", loads, [getattr(point, key) for point in points], symbol="●")
        y_label = "Wavelengths in use" if key == "wavelengths" else title
        charts.append(curves(title, [series], (x_label, y_label), marks=marks))
    return charts


def _failure_report(study: FailureStudy) -> str:
    groups = by_kind(study)
    noun = counting_noun(study)
    link_map = None
    scale = ("", "")
    if "link" in groups:
        readings, scale = _cut_readings(groups["link"], noun)
        link_map = network_map(study.topology, readings)
    return render(
        "study.html",
        findings=failure_findings(study),
        subtitle=f"{_size(study.topology)} · {study.plan.direction} · one failure at a time",
        tiles=_failure_tiles(study),
        charts=[_failure_chart(study, kind, failures) for kind, failures in groups.items()],
        map=link_map,
        map_title="Traffic affected by a cut on each link",
        scale=scale,
    )


def _failure_tiles(study: FailureStudy) -> list[Tile]:
    working = _carried(study.plan, "working")
    backups = _carried(study.plan, "backup")
    tiles = [Tile(f"Working {counting_noun(study)}s", f"{working:,}", f"{backups:,} with a backup")]
    for kind, failures in by_kind(study).items():
        worst = failures[0]
        label = f"Worst {NOUNS[kind]} failure"
        lost = worst.lost
        fate = "lost"
        if kind == "node" and study.plan.restores:
            lost = worst.lost_in_transit
            fate = "lost in transit"
        if lost:
            tiles.append(Tile(label, f"{lost:,} {fate}", worst.id, "bad"))
        else:
            tiles.append(Tile(label, f"0 {fate}", f"whichever {NOUNS[kind]} fails", "good"))
    return tiles


def _carried(plan: Plan, role: str) -> int:
    """Count the requests on paths with this role, and the clients with one on every trunk."""
    lit = plan.lightpaths + plan.unlisted
    first_segments = [lightpath for lightpath in lit if lightpath.segment == 1]
    paths = [lightpath for lightpath in first_segments if lightpath.role == role]
    trunks = {path.trunk for path in paths}
    clients = sum(one.count for one in lit_services(plan) if trunks.issuperset(one.trunks))
    return clients + sum(path.carries for path in paths if path.trunk is None)


def _cut_readings(cuts: list[Failure], noun: str) -> tuple[dict[str, Reading], tuple[str, str]]:
    """Colour by what is lost or, where no cut loses anything, by what is hit."""
    measure = "lost" if cuts[0].lost else "hit"
    most = max(getattr(cut, measure) for cut in cuts) or 1
    readings = {
        cut.id: Reading(getattr(cut, measure) / most, f"{cut.hit:,} hit, {cut.lost:,} lost")
        for cut in cuts
    }
    return readings, (f"{noun.capitalize()}s {measure}", f"{most:,}")


def _failure_chart(study: FailureStudy, kind: Kind, failures: list[Failure]) -> Chart:
    worst = failures[:WORST_SHOWN]
    names = [failure.id for failure in worst]
    lost_in_transit = [failure.lost_in_transit for failure in worst]
    parts = [
        Series("lost", names, lost_in_transit, colour=RED),
        Series("replanned", names, [failure.replanned for failure in worst], colour=BLUE),
        Series("saved by a backup", names, [failure.saved for failure in worst], colour=GREEN),
    ]
    if study.plan.restores:
        restored = [failure.restored for failure in worst]
        parts.insert(-1, Series("restored as planned", names, restored, colour=PURPLE))
    if kind == "node":
        lost_at_node = [failure.lost_at_node for failure in worst]
        parts.insert(0, Series("start or end at the node", names, lost_at_node, colour=GREY))
    title = f"{heading(kind)} failures"
    if len(worst) < len(failures):
        title += f": the worst {len(worst)}"
    return bars(title, parts, f"Working {counting_noun(study)}s hit")
