"""The report of a batch."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from typing import Any

from rwa.report.batch_findings import (
    batch_findings,
    heading,
    measured,
    measures_of,
    setting_text,
    short_comparison,
    varied_keys,
)
from rwa.report.findings import Tile
from rwa.report.html.charts import COLOURS, MARKERS, Chart, Series, bars, curves
from rwa.report.html.page import render
from rwa.report.text import counted
from rwa.studies.outcomes import BatchStudy, Comparison

MOST_CHARTS = 24
MOST_LINES = 5  # in one chart, unless they all come from a single key
MOST_BARS = 30
_AXES = ("scale", "traffic", "capacity", "max_km", "line_rate", "effort", "time_limit", "max_moves")
_VALUE_LABELS = {
    "blocking": "Requests blocked",
    "cost": "Cost of the equipment",
    "trunks": "Trunks",
    "switched_gbps": "Gb/s switched",
    "spare_transceivers": "Spare transceivers",
    "wavelengths": "Wavelengths in use",
    "highest_slot": "Highest slot in use",
    "moves": "Moves made",
}
_NOT_IN_SUBTITLE = ("refine", "effort", "regenerators")


def batch_report(study: BatchStudy) -> str:
    entries = short_comparison(study)
    seeds = len({outcome.run.seed for outcome in study.outcomes})
    charts = list(islice(_charts(entries), MOST_CHARTS + 1))
    notes = []
    if seeds > 1:
        notes.append("The charts show the mean over seeds, and the range from least to greatest.")
    if len(charts) > MOST_CHARTS:
        notes.append("Further cases are in the table only.")
    return render(
        "study.html",
        findings=batch_findings(study),
        subtitle=" · ".join(_shared_settings(entries)),
        tiles=_tiles(study, len(entries), seeds),
        charts=charts[:MOST_CHARTS],
        chart_note=" ".join(notes),
        map=None,
    )


def _tiles(study: BatchStudy, cases: int, seeds: int) -> list[Tile]:
    planned = [outcome.summary for outcome in study.outcomes if outcome.summary]
    optimal = sum(summary.optimal for summary in planned)
    with_blocking = sum(summary.blocked > 0 for summary in planned)
    failed = len(study.failed)
    return [
        Tile("Runs", f"{study.runs:,}", f"{counted(cases, 'case')}, {counted(seeds, 'seed')}"),
        Tile("Proved optimal", f"{optimal:,}", "runs", "good"),
        Tile("With blocking", f"{with_blocking:,}", "runs"),
        Tile("Failed", f"{failed:,}", "runs", "bad" if failed else ""),
    ]


def _shared_settings(entries: Sequence[Comparison]) -> Iterator[str]:
    """Describe the main settings that all runs share."""
    if not entries:
        return
    left_out = {*varied_keys(entries), *_NOT_IN_SUBTITLE}
    for key, value in entries[0].settings.items():
        if key not in left_out and value is not None:
            yield f"{heading(key)}: {setting_text(key, value)}"


def _charts(entries: Sequence[Comparison]) -> Iterator[Chart]:
    """Draw curves along the first key that is a varying number, or bars if there is none."""
    keys = varied_keys(entries)
    axis = _numeric_axis(entries, keys)
    if axis is None:
        yield from _bar_charts(entries, keys)
        return
    # Traffic stays among the keys if it has several kinds, so that each kind gets a line.
    if axis != "traffic" or len(_grouped(entries, [axis], axis)) == 1:
        keys.remove(axis)
    panel_keys, line_keys = _split_keys(entries, keys, axis)
    for panel, members in _grouped(entries, panel_keys, axis).items():
        lines = _grouped(members, line_keys, axis)
        for measure, title in _chart_titles(members).items():
            full_title = f"{title}: {panel}" if panel else title
            yield _curve_chart(full_title, lines, axis, measure)


def _numeric_axis(entries: Sequence[Comparison], keys: list[str]) -> str | None:
    for key in _AXES:
        if key in keys and all(entry.settings[key] is not None for entry in entries):
            return key
    return None


def _split_keys(
    entries: Sequence[Comparison], keys: list[str], axis: str
) -> tuple[list[str], list[str]]:
    """Split the keys into those that tell charts apart and those that tell their lines apart."""
    for split in range(len(keys)):
        line_keys = keys[split:]
        most_lines = MOST_LINES if len(line_keys) > 1 else len(COLOURS)
        if len(_grouped(entries, line_keys, axis)) <= most_lines:
            return keys[:split], line_keys
    return keys, []


def _curve_chart(title: str, lines: dict[str, list[Comparison]], axis: str, measure: str) -> Chart:
    all_series = []
    for name, colour, symbol in zip(lines, COLOURS, cycle(MARKERS), strict=False):
        line = lines[name]
        if all(measured(entry, measure) for entry in line):
            positions = [_position(entry, axis) for entry in line]
            series = _series(name, line, positions, measure)
            all_series.append(series._replace(colour=colour, symbol=symbol))
    x_label = "Requests" if axis == "traffic" else heading(axis)
    labels = (x_label, _VALUE_LABELS[measure])
    return curves(title, all_series, labels, percent=measure == "blocking")


def _bar_charts(entries: Sequence[Comparison], keys: list[str]) -> Iterator[Chart]:
    if not entries:
        return
    suffix = ""
    if len(entries) > MOST_BARS:
        worst_first = sorted(entries, key=_badness, reverse=True)
        entries = worst_first[:MOST_BARS]
        suffix = f": the worst {MOST_BARS} cases"
    for measure, title in _chart_titles(entries).items():
        shown = [entry for entry in entries if measured(entry, measure)]
        names = [_label(entry, keys or ["topology"], None) for entry in shown]
        series = _series("", shown, names, measure)
        yield bars(title + suffix, [series], _VALUE_LABELS[measure], percent=measure == "blocking")


def _badness(entry: Comparison) -> tuple[float, float]:
    return entry.blocking.mean, entry.wavelengths.mean


def _chart_titles(entries: Sequence[Comparison]) -> dict[str, str]:
    """Return the fields of a comparison that are charted, with the titles of their charts."""
    titles = {"blocking": "Blocking", **measures_of(entries)}
    titles.pop("regenerators", None)
    return titles


def _position(entry: Comparison, axis: str) -> float:
    return entry.requested.mean if axis == "traffic" else entry.settings[axis]


def _label(entry: Comparison, keys: Sequence[str], axis: str | None) -> str:
    def part(key: str) -> str:
        value = entry.settings[key]
        if key == axis:
            return value.split()[0]
        if key == "failed_links":
            return f"{value} down" if value else "no failure"
        if key == "recovery":
            return value or "no recovery"
        if key == "switch" and value:
            return f"switch at {value}"
        text = setting_text(key, value)
        return text if isinstance(value, str) else f"{heading(key).lower()} {text}"

    return ", ".join(map(part, keys))


def _grouped(
    entries: Sequence[Comparison], keys: Sequence[str], axis: str
) -> dict[str, list[Comparison]]:
    """The entries by their values for `keys`, each group in order along the axis."""
    groups = defaultdict(list)
    for entry in entries:
        groups[_label(entry, keys, axis)].append(entry)
    for line in groups.values():
        line.sort(key=lambda entry: _position(entry, axis))
    return dict(groups)


def _series(name: str, entries: Sequence[Comparison], x: Sequence[Any], measure: str) -> Series:
    figures = [getattr(entry, measure) for entry in entries]
    mean = [figure.mean for figure in figures]
    low = [figure.min for figure in figures]
    high = [figure.max for figure in figures]
    return Series(name, x, mean, low, high)
