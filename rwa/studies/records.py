"""The result of any study as JSON and as CSV."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from rwa.formats.spreadsheet_text import csv_text
from rwa.studies.capacity import CapacityStudy
from rwa.studies.failures import FailureStudy
from rwa.studies.growth import LoadPoint
from rwa.studies.outcomes import GROOMING_FIGURES, BatchStudy, outcome_rows
from rwa.studies.periods import RolloutStudy
from rwa.studies.rollout_files import period_rows, rollout_document
from rwa.version import __version__

StudyResult = BatchStudy | CapacityStudy | FailureStudy | RolloutStudy
_FAILURE_COLUMNS = (
    "kind",
    "id",
    "hit",
    "saved",
    "restorable",
    "lost",
    "lost_at_node",
    "lost_bound",
    "backups_hit",
    "units_hit",
    "spare_transceivers",
)


def study_to_json(study: StudyResult) -> str:
    if isinstance(study, BatchStudy):
        document = _batch(study)
    elif isinstance(study, CapacityStudy):
        document = _capacity(study)
    elif isinstance(study, RolloutStudy):
        document = rollout_document(study)
    else:
        document = _failures(study)
    document["version"] = __version__
    return json.dumps(document, indent=2) + "\n"


def study_to_csv(study: StudyResult) -> str:
    """Write a row for each run, each point of the load curve, each period or each failure."""
    if isinstance(study, BatchStudy):
        return csv_text(outcome_rows(study.outcomes))
    if isinstance(study, CapacityStudy):
        points = [_point(point) for point in study.curve]
        return csv_text([points[0].keys(), *(point.values() for point in points)])
    if isinstance(study, RolloutStudy):
        return csv_text(period_rows(study))
    return csv_text(_failure_rows(study))


def _batch(study: BatchStudy) -> dict[str, Any]:
    return {
        "format": "rwa-batch/1",
        "name": study.name,
        "complete": len(study.outcomes) == study.runs,
        "runs": [outcome.record() for outcome in study.outcomes],
        "comparison": [asdict(entry) for entry in study.comparison],
    }


def _point(point: LoadPoint) -> dict[str, Any]:
    record = asdict(point)
    record["blocking"] = round(point.blocking, 6)
    for key in ("cost", "highest_slot"):  # these columns come last
        record[key] = record.pop(key)
    for key in ("offered_gbps", "trunks"):  # and then these, where they apply
        value = record.pop(key)
        if value is not None:
            record[key] = value
    return record


def _capacity(study: CapacityStudy) -> dict[str, Any]:
    planned = study.largest_planned
    impossible = study.smallest_impossible
    return {
        "format": "rwa-capacity/1",
        "target": study.target,
        "today": _point(study.today),
        "largest_planned": _point(planned) if planned else None,
        "smallest_impossible": _point(impossible) if impossible else None,
        "curve": [_point(point) for point in study.curve],
        "bottlenecks": [asdict(link) for link in study.bottlenecks],
        "upgrades": [asdict(upgrade) for upgrade in study.upgrades],
    }


def _failures(study: FailureStudy) -> dict[str, Any]:
    summary = asdict(study.plan.summary)
    if not study.plan.groomed:
        for key in GROOMING_FIGURES:
            del summary[key]
    failures = [asdict(failure) for failure in study.failures]
    if not study.plan.restores:
        del summary["spare_transceivers"]
        for failure in failures:
            del failure["restored"]
    return {
        "format": "rwa-failures/1",
        "plan_summary": summary,
        "failures": failures,
    }


def _failure_rows(study: FailureStudy) -> Iterator[Sequence[Any]]:
    columns = (*_FAILURE_COLUMNS, "restored") if study.plan.restores else _FAILURE_COLUMNS
    yield columns
    for failure in study.failures:
        yield [getattr(failure, name) for name in columns]
