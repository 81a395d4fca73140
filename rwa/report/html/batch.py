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
_AXES = ("scale", "traffic", "capacity", "max_km", "line_rate", "effort", "time_limit")
_UNITS = {"blocking": "Requests blocked", "cost": "Of all transceivers", "highest_slot": "Slot"}


def batch_report(study: BatchStudy) -> str:
    planned = [outcome.summary for outcome in study.outcomes if outcome.summary]
    failed, seeds = len(study.failed), {outcome.run.seed for outcome in study.outcomes}
    entries = short_comparison(study)
    charts = list(islice(_charts(entries), MOST_CHARTS + 1))
    note = "Means over seeds, with the range from least to greatest." * (len(seeds) > 1)
    note += " Further cases are in the table only." * (len(charts) > MOST_CHARTS)
    tiles = [
        Tile(
            "Runs",
            f"{study.runs:,}",
            f"{counted(len(entries), 'case')}, {counted(len(seeds), 'seed')}",
        ),
        Tile("Proved optimal", f"{sum(s.optimal for s in planned):,}", "runs", "good"),
        Tile("With blocking", f"{sum(s.blocked > 0 for s in planned):,}", "runs"),
        Tile("Failed", f"{failed:,}", "runs", "bad" if failed else ""),
    ]
    return render(
        "study.html",
        findings=batch_findings(study),
        subtitle=" · ".join(_constants(entries)),
        tiles=tiles,
        charts=charts[:MOST_CHARTS],
        chart_note=note,
        map=None,
    )


def _constants(entries: Sequence[Comparison]) -> Iterator[str]:
    """The main settings that all runs share."""
    varied = varied_keys([entry.settings for entry in entries])
    for key, value in entries[0].settings.items() if entries else ():
        if key not in (*varied, "refine", "effort", "regenerators") and value is not None:
            yield f"{heading(key)}: {setting_text(key, value)}"


def _charts(entries: Sequence[Comparison]) -> Iterator[Chart]:
    """Curves along the first key that is a varying number; without one, bars."""
    keys = varied_keys([entry.settings for entry in entries])
    numeric = (k for k in _AXES if k in keys and all(e.settings[k] is not None for e in entries))
    axis = next(numeric, None)
    if axis is None:
        yield from _bar_charts(entries, keys)
        return
    if axis != "traffic" or len(_grouped(entries, [axis], axis)) == 1:  # else a line for each kind
        keys.remove(axis)
    split = 0
    while len(_grouped(entries, keys[split:], axis)) > (
        MOST_LINES if split < len(keys) - 1 else len(COLOURS)
    ):
        split += 1
    for panel, members in _grouped(entries, keys[:split], axis).items():
        lines = _grouped(members, keys[split:], axis)
        for measure, title, unit in _measures(members):
            looks = zip(lines.items(), COLOURS, cycle(MARKERS), strict=False)
            series = [
                _series(name, line, [_position(e, axis) for e in line], measure)._replace(
                    colour=colour, symbol=symbol
                )
                for (name, line), colour, symbol in looks
                if all(measured(entry, measure) for entry in line)
            ]
            labels = ("Requests" if axis == "traffic" else heading(axis), unit)
            title = f"{title}: {panel}" if panel else title
            yield curves(title, series, labels, percent=measure == "blocking")


def _bar_charts(entries: Sequence[Comparison], keys: list[str]) -> Iterator[Chart]:
    if len(entries) > MOST_BARS:
        entries = sorted(entries, key=lambda e: (-e.blocking.mean, -e.wavelengths.mean))
    for measure, title, unit in _measures(entries[:MOST_BARS]) if entries else ():
        shown = [entry for entry in entries[:MOST_BARS] if measured(entry, measure)]
        names = [_label(entry, keys or ["topology"], None) for entry in shown]
        title += f": the worst {MOST_BARS} cases" * (len(entries) > MOST_BARS)
        series = _series("", shown, names, measure)
        yield bars(title, [series], unit, percent=measure == "blocking")


def _measures(entries: Sequence[Comparison]) -> list[tuple[str, str, str]]:
    """What to chart: the field of a comparison, the chart's title and that of its axis."""
    titles = {"blocking": "Blocking", **measures_of(entries)}
    titles.pop("regenerators", None)
    return [(key, title, _UNITS.get(key, "In use")) for key, title in titles.items()]


def _position(entry: Comparison, axis: str) -> float:
    return entry.requested.mean if axis == "traffic" else entry.settings[axis]


def _label(entry: Comparison, keys: Sequence[str], axis: str | None) -> str:
    def part(key: str) -> str:
        value = entry.settings[key]
        if key == axis:
            return value.split()[0]
        if key == "failed_links":
            return f"{value} down" if value else "no failure"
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
    return {name: sorted(line, key=lambda e: _position(e, axis)) for name, line in groups.items()}


def _series(name: str, entries: Sequence[Comparison], x: Sequence[Any], measure: str) -> Series:
    figures = [getattr(entry, measure) for entry in entries]
    mean, low, high = ([getattr(f, part) for f in figures] for part in ("mean", "min", "max"))
    return Series(name, x, mean, low, high)
