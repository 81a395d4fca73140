"""The report of a rollout."""

from collections.abc import Callable
from itertools import accumulate

from rwa.report.findings import Tile
from rwa.report.html.charts import COLOURS, Chart, Series, curves
from rwa.report.html.network_map import network_map
from rwa.report.html.page import render
from rwa.report.html.plan import load_readings
from rwa.report.rollout_findings import (
    fresh_bound,
    request_noun,
    rollout_findings,
    spectrum_heading,
)
from rwa.report.text import amount, counted
from rwa.studies.periods import Period, RolloutStudy

BLUE, ORANGE, GREEN, RED, *_, GREY = COLOURS


def rollout_report(study: RolloutStudy) -> str:
    shown = study.first_blocking or study.periods[-1]
    readings, scale = load_readings(study.topology, shown.plan)
    for number, link in enumerate(shown.bottlenecks, 1):
        readings[link.link] = readings[link.link]._replace(badge=str(number))
    title = f"Load in period {shown.number}"
    if shown.bottlenecks:
        title += ", with the links that run out numbered as they are listed below"
    return render(
        "study.html",
        findings=rollout_findings(study),
        subtitle=_subtitle(study),
        tiles=_tiles(study),
        charts=_charts(study),
        map=network_map(study.topology, readings),
        map_title=title,
        scale=scale,
    )


def _subtitle(study: RolloutStudy) -> str:
    plan = study.periods[0].plan
    parts = [counted(study.length, "period"), plan.direction]
    if study.growth:
        parts.append(f"growth of {study.growth * 100:,g}% a period")
    if plan.settings.max_moves:
        parts.append(f"at most {counted(plan.settings.max_moves, 'move')} a period")
    return " · ".join(parts)


def _tiles(study: RolloutStudy) -> list[Tile]:
    first = study.periods[0]
    last = study.periods[-1]
    blocking = study.first_blocking
    capacity = Tile("Capacity runs out", "no", f"up to period {last.number}", "good")
    if blocking:
        blocked = f"{blocking.blocked_for_capacity:,} blocked then"
        capacity = Tile("Capacity runs out in period", str(blocking.number), blocked, "bad")
    bound = fresh_bound(last)
    tiles = [
        capacity,
        Tile(
            f"{request_noun(study).capitalize()}s at the end",
            f"{last.summary.requested:,}",
            f"{first.summary.requested:,} in period {first.number}",
        ),
        Tile(
            f"{spectrum_heading(study)} at the end",
            f"{last.summary.spectrum:,}",
            f"a fresh plan needs at least {bound:,}" if bound else "",
        ),
    ]
    if study.cost is not None:
        bought = sum(period.bought for period in study.periods)
        tiles.append(Tile("Cost of purchases", amount(study.cost), counted(bought, "transceiver")))
    return tiles


def _charts(study: RolloutStudy) -> list[Chart]:
    blocking = study.first_blocking
    marks = [(blocking.number, "capacity runs out")] if blocking else []

    def line(name: str, figure_of: Callable[[Period], float | None], colour: str) -> Series:
        known = {period.number: figure_of(period) for period in study.periods}
        points = {number: figure for number, figure in known.items() if figure is not None}
        return Series(name, list(points), list(points.values()), colour=colour, symbol="●")

    def chart(title: str, y_label: str, *series: Series) -> Chart:
        return curves(title, series, ("Period", y_label), marks=marks, whole_x=True)

    spectrum = line("as planned", lambda period: period.summary.spectrum, BLUE)
    bound = line("a fresh plan's lower bound", fresh_bound, GREY)._replace(symbol="▲", dashed=True)
    carried = line("carried", lambda period: period.summary.accommodated, GREEN)
    blocked = line("blocked", lambda period: period.summary.blocked, RED)._replace(symbol="■")
    work = [
        line("added", lambda period: len(period.added.lightpaths), BLUE),
        line("retired", lambda period: len(period.retired.lightpaths), GREY)._replace(symbol="▼"),
    ]
    if study.periods[0].plan.may_move:
        moves = line("moves", lambda period: len(period.plan.moves), ORANGE)
        work.append(moves._replace(symbol="◆"))
    charts = [
        chart("Spectrum", spectrum_heading(study), spectrum, bound),
        chart("Traffic", f"{request_noun(study).capitalize()}s", carried, blocked),
        chart("Work in each period", "Lightpaths", *work),
    ]
    if study.cost is not None:
        cost = line("in the period", lambda period: period.cost, BLUE)
        so_far = Series("so far", cost.x, list(accumulate(cost.y)), colour=ORANGE)
        charts.append(chart("Purchases", "Cost", so_far, cost))
    return charts
