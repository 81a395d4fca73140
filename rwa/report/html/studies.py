"""The reports of capacity and failure studies, and the choice among study reports."""

from collections import defaultdict

from rwa.model import Topology
from rwa.report.capacity_findings import capacity_findings, curve_measures, goal, times
from rwa.report.failure_findings import NOUNS, by_kind, counting_noun, failure_findings, heading
from rwa.report.findings import Tile
from rwa.report.html.batch import batch_report
from rwa.report.html.charts import COLOURS, Chart, Series, bars, curves
from rwa.report.html.network_map import Reading, network_map
from rwa.report.html.page import render
from rwa.report.html.plan import load_readings
from rwa.report.text import counted
from rwa.studies.capacity import CapacityStudy
from rwa.studies.failures import Failure, FailureStudy, Kind
from rwa.studies.outcomes import BatchStudy
from rwa.studies.records import StudyResult

WORST_SHOWN = 12
GREEN, BLUE, RED, GREY = COLOURS[2], COLOURS[0], COLOURS[3], COLOURS[7]


def study_report(study: StudyResult) -> str:
    """A self-contained HTML page for the result of a batch, capacity or failure study."""
    if isinstance(study, BatchStudy):
        return batch_report(study)
    return _capacity_report(study) if isinstance(study, CapacityStudy) else _failure_report(study)


def _size(topology: Topology) -> str:
    return f"{counted(len(topology.nodes), 'node')} · {counted(len(topology.links), 'link')}"


def _capacity_report(study: CapacityStudy) -> str:
    readings, scale = load_readings(study.topology, study.plan)
    numbers = defaultdict(list)
    for number, upgrade in enumerate(study.upgrades, 1):
        numbers[upgrade.link].append(str(number))
    readings |= {link: readings[link]._replace(badge=",".join(n)) for link, n in numbers.items()}
    planned = study.largest_planned
    title = f"Load at {times(planned.scale) if planned else 'the smallest scale'}"
    return render(
        "study.html",
        findings=capacity_findings(study),
        subtitle=f"{_size(study.topology)} · {study.plan.direction} · target: {goal(study)}",
        tiles=_capacity_tiles(study),
        charts=_capacity_charts(study),
        map=network_map(study.topology, readings),
        map_title=title + ", with the best next fibres numbered" * bool(numbers),
        scale=scale,
    )


def _capacity_tiles(study: CapacityStudy) -> list[Tile]:
    today = study.today
    tiles = [Tile("Requests today", f"{today.offered:,}", f"{today.blocked:,} blocked")]
    for label, point in (
        ("Largest scale planned", study.largest_planned),
        ("Proved impossible at", study.smallest_impossible),
    ):
        if point is None:
            tiles.append(Tile(label, "none"))
        else:
            good = point.verdict == "planned" and point.scale >= 1
            note = counted(point.offered, "request")
            tiles.append(Tile(label, times(point.scale), note, "good" if good else "bad"))
    if study.upgrades and (last := study.upgrades[-1]).scale:
        label = f"With {counted(len(study.upgrades), 'more fibre')}"
        tiles.append(Tile(label, times(last.scale), counted(last.offered, "request")))
    return tiles


def _capacity_charts(study: CapacityStudy) -> list[Chart]:
    points, planned = study.curve, study.largest_planned
    loads, x_label = [point.offered for point in points], "Requests offered"
    marks = [(planned.offered, f"planned to {times(planned.scale)}")] if planned else []
    least = [point.blocked_bound / (point.offered or 1) for point in points]
    blocking = [
        Series("as planned", loads, [point.blocking for point in points], colour=RED, symbol="●"),
        Series("proved minimum", loads, least, colour=GREY, symbol="▲", dashed=True),
    ]
    charts = [
        curves("Blocking", blocking, (x_label, "Requests blocked"), percent=True, marks=marks)
    ]
    for title, key in curve_measures(study).items():
        series = Series("", loads, [getattr(point, key) for point in points], symbol="●")
        y_label = "Wavelengths in use" if key == "wavelengths" else title
        charts.append(curves(title, [series], (x_label, y_label), marks=marks))
    return charts


def _failure_report(study: FailureStudy) -> str:
    groups, plan = by_kind(study), study.plan
    noun = counting_noun(study)
    lit = plan.lightpaths + plan.unlisted
    working, backups = (
        sum(path.carries for path in lit if path.role == role and path.segment == 1)
        for role in ("working", "backup")
    )
    tiles = [Tile(f"Working {noun}s", f"{working:,}", f"{backups:,} with a backup")]
    for kind, (worst, *_) in groups.items():
        label, note = f"Worst {NOUNS[kind]} failure", worst.id if worst.lost else "in any of them"
        tiles.append(Tile(label, f"{worst.lost:,} lost", note, "bad" if worst.lost else "good"))
    readings, scale = _cut_readings(groups["link"], noun) if "link" in groups else ({}, ("", ""))
    return render(
        "study.html",
        findings=failure_findings(study),
        subtitle=f"{_size(study.topology)} · {plan.direction} · one failure at a time",
        tiles=tiles,
        charts=[_failure_chart(kind, failures, noun) for kind, failures in groups.items()],
        map=network_map(study.topology, readings) if readings else None,
        map_title="What a cut on each link costs",
        scale=scale,
    )


def _cut_readings(cuts: list[Failure], noun: str) -> tuple[dict[str, Reading], tuple[str, str]]:
    """Colour by what is lost or, where no cut loses anything, by what is hit."""
    measure = "lost" if cuts[0].lost else "hit"
    most = max(getattr(cut, measure) for cut in cuts) or 1
    readings = {
        cut.id: Reading(getattr(cut, measure) / most, f"{cut.hit:,} hit, {cut.lost:,} lost")
        for cut in cuts
    }
    return readings, (f"{noun.capitalize()}s {measure}", f"{most:,}")


def _failure_chart(kind: Kind, failures: list[Failure], noun: str) -> Chart:
    worst = failures[:WORST_SHOWN]
    names = [failure.id for failure in worst]
    parts = [
        Series("end at the node", names, [f.lost_at_node for f in worst], colour=GREY),
        Series("lost", names, [f.lost - f.lost_at_node for f in worst], colour=RED),
        Series("restorable", names, [f.restorable for f in worst], colour=BLUE),
        Series("saved by a backup", names, [f.saved for f in worst], colour=GREEN),
    ]
    title = f"{heading(kind)} failures" + f": the worst {len(worst)}" * (len(worst) < len(failures))
    return bars(title, parts if kind == "node" else parts[1:], f"Working {noun}s hit")
