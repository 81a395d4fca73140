"""A plan on one screen: the result and its proof, then how it came about."""

from collections.abc import Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.columns import Columns
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from rwa.model import Layer, Plan, Topology
from rwa.report import figures
from rwa.report.text import counted, printable

_WIDTH = 80
_ROWS = 5  # the most rows in a table whose length depends on the plan
_NAMED = 4  # the most ids in a sentence


def plan_tables(topology: Topology, plan: Plan) -> Iterator[RenderableType]:
    """The report on a valid plan, given the topology as it was planned."""
    yield from _headlines(topology, plan)
    if plan.blocked and not _only_one_layer_is_full(plan):
        yield ""
        yield _blocked_table(plan)
    if not plan.lightpaths:
        return
    single = plan.settings.single_layer
    rows = [[_stage_table(plan) if plan.stages else None, _length_table(topology, plan)]]
    if not single:
        rows.append([_link_table(topology, plan), _layer_table(plan) if plan.layers else None])
    for row in rows:
        yield ""
        yield Columns([table for table in row if table is not None], padding=(1, 4))


def text_table(*headings: str, text_columns: int = 1) -> Table:
    """A compact table: `text_columns` of text, then columns of numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < text_columns else "right")
    return table


def _headlines(topology: Topology, plan: Plan) -> Iterator[Text]:
    summary = plan.summary
    name = f"{printable(topology.name)}: " if topology.name else ""
    size = f"{counted(len(topology.nodes), 'node')}, {counted(len(topology.links), 'link')}"
    yield Text(f"{name}{size}, {plan.direction}; method {plan.method}, seed {plan.seed}", "dim")
    if plan.interrupted:
        yield Text("Interrupted: this is the best plan found so far", "yellow")
    served = f"{summary.accommodated:,} of {counted(summary.requested, 'request')}"
    style = "bold green" if summary.optimal else "bold"
    if plan.settings.single_layer:
        yield Text(f"{served} routed on one wavelength, {figures.blocking_claim(plan)}", style)
        if plan.layers:
            yield Text(_single_layer_story(plan, plan.layers[0]))
        return
    yield Text(figures.wavelength_claim(plan), style)
    if plan.blocked:
        yield Text(f"{served} accommodated")
        yield Text(figures.blocking_claim(plan), "yellow")
    else:
        yield Text(f"{served} accommodated, {figures.blocking_claim(plan)}")
    if links := figures.forcing_links(plan):
        what = "blocking" if figures.is_short_of_capacity(plan) else "bound"
        yield _naming(f"Links that force the {what}:", links)
    yield from _additions(plan)


def _single_layer_story(plan: Plan, layer: Layer) -> str:
    if plan.method != "mp":
        return f"The greedy placed {layer.by_messages + layer.by_fill:,}"
    ending = "converged" if layer.converged else "not converged"
    return (
        f"{counted(layer.sweeps, 'sweep')}, {ending}: {layer.by_messages:,} placed by messages, "
        f"{layer.by_fill:,} by the fill step"
    )


def _additions(plan: Plan) -> Iterator[Text]:
    kept = [lightpath for lightpath in plan.lightpaths if lightpath.existing]
    if kept or plan.unlisted:
        added = counted(len(plan.lightpaths) - len(kept), "lightpath")
        opened = plan.summary.wavelengths - len({lightpath.wavelength for lightpath in kept})
        yield Text(f"Added {added} and {counted(opened, 'wavelength')} to {len(kept):,} existing")
    if plan.unlisted:
        names = list(dict.fromkeys(lightpath.demand for lightpath in plan.unlisted))
        count = counted(len(plan.unlisted), "lightpath")
        yield _naming(f"{count} still lit for no listed request:", names, "yellow")


def _naming(lead: str, names: Sequence[str], style: str = "") -> Text:
    """A sentence that ends in the first few names, with no line break inside a name."""
    parts = [printable(name) for name in names[:_NAMED]]
    if len(names) > _NAMED:
        parts.append(f"and {len(names) - _NAMED:,} more")
    lines = [lead]
    for part in [*(f"{part}," for part in parts[:-1]), parts[-1]]:
        if cell_len(f"{lines[-1]} {part}") > _WIDTH:
            lines.append(" ")
        lines[-1] += f" {part}"
    return Text("\n".join(lines), style)


def _only_one_layer_is_full(plan: Plan) -> bool:
    return plan.settings.single_layer and all(e.reason == "capacity" for e in plan.blocked)


def _blocked_table(plan: Plan) -> Table:
    table = text_table("Blocked for", "Requests", "Share", "For example")
    table.columns[-1].justify = "left"
    for reason, units in figures.blocked_by_reason(plan):
        worst = max((e for e in plan.blocked if e.reason == reason), key=lambda e: e.count)
        example = f"{worst.demand}: {worst.detail}" if worst.detail else worst.demand
        share = f"{units / plan.summary.requested:.1%}"
        table.add_row(reason, f"{units:,}", share, Text(printable(example), overflow="fold"))
    return table


def _stage_table(plan: Plan) -> Table:
    by_km = all(stage.total_km is not None for stage in plan.stages)
    table = text_table("After", "Served", "Wavelengths", "Total km" if by_km else "Total hops")
    for stage in plan.stages:
        length = stage.total_km if by_km else stage.total_hops
        table.add_row(
            Text(stage.name), f"{stage.accommodated:,}", f"{stage.wavelengths:,}", f"{length:,.0f}"
        )
    return table


def _length_table(topology: Topology, plan: Plan) -> Table:
    lengths = figures.path_lengths(topology, plan)
    table = text_table("Paths", "Min", "Mean", "Max")
    for name, spread, ends, mean in (
        ("hops", lengths.hops, ",.0f", ",.2f"),
        ("km", lengths.km, ",.0f", ",.0f"),
        ("stretch", lengths.stretch, ".2f", ".2f"),
    ):
        if spread is not None:
            cells = format(spread.least, ends), format(spread.mean, mean), format(spread.most, ends)
            table.add_row(name, *cells)
    if lengths.sampled:
        table.caption = "stretch is from a sample"
    return table


def _link_table(topology: Topology, plan: Plan) -> Table:
    table = text_table("Busiest links", "Lit", "Of")
    table.columns[0].max_width, table.columns[0].overflow = 30, "fold"
    for load in figures.link_loads(topology, plan)[:_ROWS]:
        if load.used:
            slots = "-" if load.slots is None else f"{load.slots:,}"
            style = "red" if load.used == load.slots else ""
            table.add_row(Text(printable(load.link.id)), Text(f"{load.used:,}", style), slots)
    return table


def _layer_table(plan: Plan) -> Table:
    """The layers as they were built, in bands where there are many."""
    by_messages = plan.method == "mp"
    table = text_table("Layers", *(["By messages", "By fill"] if by_messages else ["Lightpaths"]))
    size = -(-len(plan.layers) // _ROWS)
    for start in range(0, len(plan.layers), size):
        band = plan.layers[start : start + size]
        first, last = band[0].wavelength, band[-1].wavelength
        placed = [sum(layer.by_messages for layer in band), sum(layer.by_fill for layer in band)]
        cells = (f"{count:,}" for count in (placed if by_messages else [sum(placed)]))
        table.add_row(f"{first}-{last}" if last != first else str(first), *cells)
    return table
