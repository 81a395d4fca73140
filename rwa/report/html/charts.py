"""Charts as inline SVG. Legends are left to the page, where they cannot cover the data."""

import io
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

COLOURS = ("#2563a8", "#d9711a", "#1b8a6b", "#b0123f", "#7a3b96", "#8a6d1d", "#2aa3c7", "#59636e")
MARKERS = {"●": "o", "■": "s", "◆": "D", "▲": "^", "▼": "v"}  # as text, and in Matplotlib
STYLE = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9,
    "text.color": "#1c2530",
    "axes.labelcolor": "#59636e",
    "axes.edgecolor": "#aab3be",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "xtick.color": "#59636e",
    "ytick.color": "#59636e",
    "grid.color": "#e6e9ee",
}


class Series(NamedTuple):
    """Values `y` at `x`, with the range `low` to `high` around each where there is one."""

    name: str
    x: Sequence[Any]
    y: Sequence[float]
    low: Sequence[float] = ()
    high: Sequence[float] = ()
    colour: str = COLOURS[0]
    symbol: str = "■"
    dashed: bool = False


class Chart(NamedTuple):
    title: str
    svg: Markup
    legend: Sequence[Series] = ()


def histogram(title: str, values: Sequence[float], unit: str, *, whole: bool = False) -> Chart:
    """Draw how many paths have each value."""

    def draw(axes: Axes) -> None:
        low = min(values)
        high = max(values)
        if whole:
            edges = [edge - 0.5 for edge in range(int(low), int(high) + 2)]
            axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
        else:
            locator = MaxNLocator(16, steps=[1, 2, 5, 10])
            edges = list(locator.tick_values(low, max(high, low * 1.1, 1)))
            axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.hist(values, edges, color=COLOURS[0], rwidth=0.88)
        axes.set(xlabel=unit, ylabel="Paths")
        _value_axis(axes, "y", percent=False)

    return Chart(title, _svg(title, draw, (3.6, 2.3)))


def curves(
    title: str,
    series: Sequence[Series],
    labels: tuple[str, str],
    *,
    percent: bool = False,
    marks: Sequence[tuple[float, str]] = (),
    whole_x: bool = False,
) -> Chart:
    """Draw each series as a line within its range. Each of the `marks` is a vertical line."""

    def draw(axes: Axes) -> None:
        for line in series:
            dashes = "--" if line.dashed else "-"
            marker = MARKERS[line.symbol]
            axes.plot(
                line.x,
                line.y,
                dashes,
                color=line.colour,
                marker=marker,
                markersize=4,
                clip_on=False,
            )
            if line.low:
                axes.fill_between(line.x, line.low, line.high, color=line.colour, alpha=0.15, lw=0)
        for x, text in marks:
            axes.axvline(x, color="#59636e", linewidth=0.8, linestyle=":")
            axes.annotate(text, (x, 1.02), xycoords=("data", "axes fraction"), ha="center")
        if whole_x:
            axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
        axes.set(xlabel=labels[0], ylabel=labels[1])
        _value_axis(axes, "y", percent)

    return Chart(title, _svg(title, draw, (5.4, 3.1)), series)


def staircase(title: str, series: Sequence[Series], labels: tuple[str, str]) -> Chart:
    """Draw each series as a level that holds until its next whole `x`."""

    def draw(axes: Axes) -> None:
        for line in series:
            axes.step(line.x, line.y, "--" if line.dashed else "-", where="post", color=line.colour)
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
        axes.set(xlabel=labels[0], ylabel=labels[1])
        _value_axis(axes, "y", percent=False)

    return Chart(title, _svg(title, draw, (3.8, 2.7)), series)


def bars(title: str, series: Sequence[Series], unit: str, *, percent: bool = False) -> Chart:
    """Draw a horizontal bar for each name in `x`, with the series stacked."""
    names = [_shortened(str(name)) for name in series[0].x]

    def draw(axes: Axes) -> None:
        start = [0.0] * len(names)
        for part in series:
            axes.barh(range(len(names)), part.y, 0.66, start, color=part.colour)
            if part.low:
                axes.hlines(range(len(names)), part.low, part.high, color="#1c2530")
            start = [left + length for left, length in zip(start, part.y, strict=True)]
        axes.set_yticks(range(len(names)), names)
        axes.set(xlabel=unit, ylim=(len(names) - 0.4, -0.6))
        _value_axis(axes, "x", percent)

    svg = _svg(title, draw, (5.4, 0.8 + 0.24 * len(names)))
    return Chart(title, svg, series if len(series) > 1 else ())


def _shortened(name: str) -> str:
    name = "".join(character if character.isprintable() else " " for character in name)
    return name if len(name) <= 44 else f"{name[:21]}…{name[-22:]}"


def _value_axis(axes: Axes, which: str, percent: bool) -> None:
    """Start at zero, with grid lines, and whole numbers or percentages."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    top = max(axis.get_view_interval()[1], 0.01 if percent else 1)
    axes.set(**{f"{which}lim": (0, top)})
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=not percent))
    if percent:
        axis.set_major_formatter(PercentFormatter(1))
    axis.grid(True)


def _svg(title: str, draw: Callable[[Axes], None], inches: tuple[float, float]) -> Markup:
    """Draw with settings of our own, so that the same data gives the same bytes."""
    with style.context(["default", STYLE | {"svg.hashsalt": title}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its fonts
        figure = Figure(figsize=inches, layout="constrained")
        draw(figure.add_subplot())
        text = io.StringIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", metadata=blank, transparent=True)
    svg = text.getvalue()
    return Markup(svg[svg.index("<svg") :])  # Matplotlib escapes the text that it is given
