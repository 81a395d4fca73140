"""What a batch found."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from rwa.report.findings import Findings, FindingsTable
from rwa.report.text import amount, counted
from rwa.studies.outcomes import BatchStudy, Comparison, Statistic

_FILES = ("topology", "requests", "existing", "equipment")
_MEASURES = {  # the fields of a comparison, and their headings
    "cost": "Cost",
    "regenerators": "Regens",
    "wavelengths": "Wavelengths",
    "highest_slot": "Highest slot",
}


def batch_findings(study: BatchStudy) -> Findings:
    failed, missing = len(study.failed), study.runs - len(study.outcomes)
    planned = [outcome.summary for outcome in study.outcomes if outcome.summary]
    progress = f"{len(planned):,} of {counted(study.runs, 'run')} planned and verified"
    progress += f", {failed:,} failed" * bool(failed)
    sentences = [f"{progress}; {sum(s.optimal for s in planned):,} proved optimal."]
    if missing:
        sentences.append(f"Stopped with {missing:,} to go. The same command carries on from here.")
    tables = [_comparison(short_comparison(study)), _errors(study)]
    return Findings(f"Study: {study.name}", sentences, tables)


def varied_keys(settings: Sequence[dict[str, Any]]) -> list[str]:
    """The keys that take more than one value."""
    return [key for key in settings[0] if len({s[key] for s in settings}) > 1] if settings else []


def heading(key: str) -> str:
    return key.replace("_", " ").capitalize()


def setting_text(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "as given" if key in ("capacity", "line_rate", "grid") else "none"
    return str(value)


def measures_of(entries: Sequence[Comparison]) -> dict[str, str]:
    """The figures that any of these runs have, with their headings."""
    present = (key for key in _MEASURES if any(measured(entry, key) for entry in entries))
    return {key: _MEASURES[key] for key in present}


def measured(entry: Comparison, key: str) -> Statistic | None:
    """A figure, if it applies. On the flexible grid, the highest slot stands for the spectrum."""
    return None if key == "wavelengths" and entry.highest_slot else getattr(entry, key)


def short_comparison(study: BatchStudy) -> list[Comparison]:
    """The comparison, with files going by their stems where those tell them apart."""
    entries = study.comparison
    for key in _FILES:
        stems = {name: PurePath(name).stem for e in entries if (name := e.settings[key])}
        if len(set(stems.values())) == len(stems):
            entries = [
                replace(e, settings=e.settings | {key: stems.get(e.settings[key])}) for e in entries
            ]
    return entries


def _comparison(entries: list[Comparison]) -> FindingsTable:
    keys = varied_keys([entry.settings for entry in entries]) or ["topology"]
    measures = measures_of(entries)
    nouns = {"wavelengths": "wavelengths", "highest_slot": "slots"}
    spectrum = " or ".join(noun for key, noun in nouns.items() if key in measures)
    if nouns.keys() <= measures.keys():  # one column serves both grids
        del measures["highest_slot"]
        measures["wavelengths"] = "Spectrum"
    rows = [
        (*(setting_text(key, entry.settings[key]) for key in keys), *_figures(entry, measures))
        for entry in entries
    ]
    note = f"Bound: the {spectrum} that all routable traffic needs at least"
    note += ", at any cost." if "cost" in measures else "."
    if any(entry.runs > 1 for entry in entries):
        note = f"Mean ± standard deviation over seeds. {note}"
    columns = (*map(heading, keys), *measures.values(), "Bound", "Blocked %", "Optimal")
    return FindingsTable("Comparison", columns, rows, text=len(keys), note=note)


def _figures(entry: Comparison, measures: Iterable[str]) -> tuple[str, ...]:
    def spread(figure: Statistic, factor: int, decimals: int) -> str:
        mean = f"{figure.mean * factor:,.{decimals}f}"
        return f"{mean} ± {figure.sd * factor:.1f}" if entry.runs > 1 else mean

    def cell(key: str) -> str:
        figure = (entry.highest_slot if key == "wavelengths" else None) or getattr(entry, key)
        if figure is None:
            return "-"
        if key == "regenerators":  # the mean alone, to leave room for the other columns
            return amount(round(figure.mean, 1))
        return spread(figure, 1, 1) if entry.runs > 1 else amount(figure.mean)

    return (
        *map(cell, measures),
        f"{entry.lower_bound.mean:,.{int(entry.runs > 1)}f}",
        spread(entry.blocking, 100, 1 if entry.blocking.mean >= 0.001 else 3)
        if entry.blocked.max
        else "0",
        f"{entry.optimal}/{entry.runs}",
    )


def _errors(study: BatchStudy) -> FindingsTable:
    counts = Counter(outcome.error or "" for outcome in study.failed)
    rows = [(error, f"{count:,}") for error, count in counts.items()]
    return FindingsTable("Failed runs", ("Error", "Runs"), rows)
