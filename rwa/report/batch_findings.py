"""What a batch found."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from statistics import fmean
from typing import Any

from rwa.report.findings import Findings, FindingsTable
from rwa.report.text import amount, counted
from rwa.studies.outcomes import BatchStudy, Comparison, Statistic
from rwa.studies.study import RECOVERY_KEYS

_FILES = ("topology", "requests", "existing", "equipment")
_FROM_FILES = ("capacity", "line_rate", "grid", "grooming", "switch")  # unless the study sets them
# To leave room for the other columns:
_MEANS_ALONE = ("regenerators", "trunks", "switched_gbps", "spare_transceivers", "moves")
_MEASURES = {  # the fields of a comparison, and their headings
    "cost": "Cost",
    "trunks": "Trunks",
    "switched_gbps": "Switched",
    "spare_transceivers": "Spares",
    "regenerators": "Regens",
    "wavelengths": "Wavelengths",
    "highest_slot": "Highest slot",
    "moves": "Moves",
}


def batch_findings(study: BatchStudy) -> Findings:
    planned = [outcome.summary for outcome in study.outcomes if outcome.summary]
    optimal = sum(summary.optimal for summary in planned)
    progress = f"{len(planned):,} of {counted(study.runs, 'run')} planned and verified"
    if study.failed:
        progress += f", {len(study.failed):,} failed"
    sentences = [f"{progress}; {optimal:,} proved optimal."]
    missing = study.runs - len(study.outcomes)
    if missing:
        sentences.append(
            f"Stopped with {counted(missing, 'run')} left. The same command carries on from here."
        )
    entries = short_comparison(study)
    sentences += _price_of_recovery(entries)
    tables = [_comparison(entries), _errors(study)]
    return Findings(f"Study: {study.name}", sentences, tables)


def varied_keys(entries: Sequence[Comparison]) -> list[str]:
    """Return the keys of the study that take more than one value."""
    if not entries:
        return []
    varied = []
    for key in entries[0].settings:
        values = {entry.settings[key] for entry in entries}
        if len(values) > 1:
            varied.append(key)
    return varied


def heading(key: str) -> str:
    return key.replace("_", " ").capitalize()


def setting_text(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "as given" if key in _FROM_FILES else "none"
    return str(value)


def measures_of(entries: Sequence[Comparison]) -> dict[str, str]:
    """Return the figures that any of these runs have, with their headings."""
    measures = {}
    for key, title in _MEASURES.items():
        if any(measured(entry, key) for entry in entries):
            measures[key] = title
    if not any(entry.switched_gbps and entry.switched_gbps.max for entry in entries):
        measures.pop("switched_gbps", None)
    return measures


def measured(entry: Comparison, key: str) -> Statistic | None:
    """Return a figure if it applies. On the flexible grid, the wavelengths do not."""
    if key == "wavelengths" and entry.highest_slot:
        return None
    return getattr(entry, key)


def short_comparison(study: BatchStudy) -> list[Comparison]:
    """Return the comparison, with files going by their stems where those tell them apart.

    The keys `restoration` and `protection` become the one key `recovery`.
    """
    entries = [_with_recovery(entry) for entry in study.comparison]
    for key in _FILES:
        names = {entry.settings[key] for entry in entries}
        stems = {name: PurePath(name).stem for name in names if name}
        if len(set(stems.values())) == len(stems):
            entries = [_with_stem(entry, key, stems) for entry in entries]
    return entries


def _with_recovery(entry: Comparison) -> Comparison:
    settings = {key: value for key, value in entry.settings.items() if key not in RECOVERY_KEYS}
    settings["recovery"] = None
    if entry.settings["restoration"]:
        settings["recovery"] = f"{entry.settings['restoration']} restoration"
    elif entry.settings["protection"]:
        settings["recovery"] = f"{entry.settings['protection']} 1+1"
    return replace(entry, settings=settings)


def _price_of_recovery(entries: Sequence[Comparison]) -> Iterator[str]:
    """Compare each kind of recovery with none, over the cases that differ in nothing else.

    Only cases that block nothing either way are compared, since the others carry unlike traffic.
    """
    cases: dict[tuple, dict[str | None, Comparison]] = defaultdict(dict)
    for entry in entries:
        if not entry.blocked.max:
            others = tuple(value for key, value in entry.settings.items() if key != "recovery")
            cases[others][entry.settings["recovery"]] = entry
    recoveries = dict.fromkeys(entry.settings["recovery"] for entry in entries)
    blocking = {entry.settings["recovery"] for entry in entries if entry.blocked.max}
    for recovery in filter(None, recoveries):
        pairs = [
            (case[recovery], case[None]) for case in cases.values() if {recovery, None} <= {*case}
        ]
        changes = list(_changes(pairs))
        if changes:
            sentence = f"With {recovery}: {' and '.join(changes)} than with no recovery"
            if len(entries) > len(recoveries):
                sentence += f" (the mean of {counted(len(pairs), 'case')} with no blocking)"
            yield f"{sentence}."
        elif None in recoveries and recovery in blocking:
            yield f"With {recovery}: requests are blocked, so the figures are for less traffic."


def _changes(pairs: Sequence[tuple[Comparison, Comparison]]) -> Iterator[str]:
    """Say how the first cases of the pairs differ from the second, on average."""
    ratios = defaultdict(list)
    for entry, base in pairs:
        for noun, figure, base_figure in (
            ("cost", entry.cost, base.cost),
            ("spectrum", _spectrum(entry), _spectrum(base)),
        ):
            if figure and base_figure and base_figure.mean:
                ratios[noun].append(figure.mean / base_figure.mean)
    for noun in sorted(ratios):
        change = fmean(ratios[noun]) - 1
        yield f"{abs(change):.0%} {'less' if change < 0 else 'more'} {noun}"


def _spectrum(entry: Comparison) -> Statistic:
    return entry.highest_slot or entry.wavelengths


def _with_stem(entry: Comparison, key: str, stems: dict[str, str]) -> Comparison:
    stem = stems.get(entry.settings[key])
    return replace(entry, settings=entry.settings | {key: stem})


def _comparison(entries: list[Comparison]) -> FindingsTable:
    keys = varied_keys(entries) or ["topology"]
    measures = measures_of(entries)
    note = _comparison_note(entries, measures)
    if measures.keys() & {"switched_gbps", "spare_transceivers"}:
        measures.pop("regenerators", None)  # to leave room for the other columns
    if "wavelengths" in measures and "highest_slot" in measures:  # one column serves both grids
        del measures["highest_slot"]
        measures["wavelengths"] = "Spectrum"
    rows = []
    for entry in entries:
        settings = [setting_text(key, entry.settings[key]) for key in keys]
        rows.append((*settings, *_figures(entry, measures)))
    columns = (*map(heading, keys), *measures.values(), "Bound", "Blocked %", "Optimal")
    return FindingsTable("Comparison", columns, rows, text_columns=len(keys), note=note)


def _comparison_note(entries: list[Comparison], measures: dict[str, str]) -> str:
    nouns = {"wavelengths": "wavelengths", "highest_slot": "slots"}
    spectrum = " or ".join(noun for key, noun in nouns.items() if key in measures)
    bound = f"Bound: carrying all routable traffic takes at least this many {spectrum}"
    if "cost" in measures:
        bound += ", whatever the cost"
    note = f"{bound}. Optimal: how many of the runs are proved optimal."
    if "switched_gbps" in measures:
        note = f"Switched: the Gb/s of clients that change trunks, once for each change. {note}"
    if "spare_transceivers" in measures:
        note = f"Spares: the transceivers kept for restoration, which Cost includes. {note}"
    if any(entry.settings["recovery"] for entry in entries):
        note = f"Recovery applies to the demands that ask for none themselves. {note}"
    if any(entry.runs > 1 for entry in entries):
        return f"Figures are the mean ± standard deviation over seeds. {note}"
    return note


def _figures(entry: Comparison, measures: Iterable[str]) -> list[str]:
    cells = [_measure_cell(entry, key) for key in measures]
    bound_decimals = 1 if entry.runs > 1 else 0
    cells.append(f"{entry.lower_bound.mean:,.{bound_decimals}f}")
    cells.append(_blocking_cell(entry))
    cells.append(f"{entry.optimal}/{entry.runs}")
    return cells


def _measure_cell(entry: Comparison, key: str) -> str:
    figure = _spectrum(entry) if key == "wavelengths" else getattr(entry, key)
    if figure is None:
        return "-"
    if key in _MEANS_ALONE:
        return amount(round(figure.mean, 1))
    if entry.runs == 1:
        return amount(figure.mean)
    return f"{figure.mean:,.1f} ± {figure.sd:.1f}"


def _blocking_cell(entry: Comparison) -> str:
    if not entry.blocked.max:
        return "0"
    decimals = 1 if entry.blocking.mean >= 0.001 else 3
    percent = f"{entry.blocking.mean * 100:,.{decimals}f}"
    if entry.runs == 1:
        return percent
    return f"{percent} ± {entry.blocking.sd * 100:.1f}"


def _errors(study: BatchStudy) -> FindingsTable:
    counts = Counter(outcome.error or "" for outcome in study.failed)
    rows = [(error, f"{count:,}") for error, count in counts.items()]
    return FindingsTable("Failed runs", ("Error", "Runs"), rows)
