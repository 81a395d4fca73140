"""A plan on one screen: the result and its proof, then how it came about."""

import textwrap
from collections.abc import Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.columns import Columns
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from rwa.model import Demands, Layer, Plan, Topology
from rwa.model.materials import total_materials
from rwa.report import claims, equipment_findings, figures
from rwa.report.findings import FindingsTable
from rwa.report.text import amount, counted, printable

_WIDTH = 80
_ROWS = 5  # the most rows in a table whose length depends on the plan
_NAMED = 4  # the most ids in a sentence
_MARGINS = 3


def plan_tables(
    topology: Topology, plan: Plan, demands: Demands | None = None
) -> Iterator[RenderableType]:
    """The report on a valid plan, given the topology and demands as they were planned."""
    yield from _headlines(topology, plan)
    for warning in equipment_findings.unchecked(topology, demands, plan) if demands else ():
        yield Text(printable(warning), "yellow")
    if (priorities := claims.priority_table(plan.summary)).rows:
        yield from ("", laid_out(priorities), Text(priorities.note, "dim"))
    if plan.blocked and not _only_one_layer_is_full(plan):
        yield ""
        yield _blocked_table(plan)
    if not plan.lightpaths:
        return
    single = plan.settings.single_layer
    rows = [[_stage_table(plan) if plan.stages else None, _length_table(topology, plan)]]
    if not single:
        rows.append([_link_table(topology, plan), _last_table(plan)])
    for row in rows:
        yield ""
        yield Columns([table for table in row if table is not None], padding=(1, 4))


def text_table(*headings: str, text_columns: int = 1) -> Table:
    """A compact table: `text_columns` of text, then columns of numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < text_columns else "right")
    return table


def laid_out(data: FindingsTable) -> Table:
    """The headings and cells alone, as text whatever they hold."""
    table = text_table(*map(printable, data.columns), text_columns=data.text)
    for index, column in enumerate(table.columns):
        column.overflow, column.no_wrap = "fold", index >= data.text
    for row in data.rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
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
        yield Text(f"{served} routed on one wavelength, {claims.blocking_claim(plan)}", style)
        if plan.layers:
            yield Text(_single_layer_story(plan, plan.layers[0]))
        return
    if summary.cost is not None:
        yield Text(claims.cost_claim(plan), "bold green" if claims.has_least_cost(plan) else style)
    yield Text(claims.spectrum_claim(plan), style)
    if plan.blocked:
        yield Text(f"{served} accommodated")
        yield Text(claims.blocking_claim(plan), "yellow")
    else:
        yield Text(f"{served} accommodated, {claims.blocking_claim(plan)}")
    yield from _bottlenecks(topology, plan)
    yield from _additions(plan)
    if summary.cost is not None and plan.lightpaths:
        yield from _equipment(plan)


def _bottlenecks(topology: Topology, plan: Plan) -> Iterator[Text]:
    links, cuts = claims.forcing(plan)
    if links:
        what = "blocking" if claims.is_short_of_capacity(plan) else "bound"
        yield _naming(f"Links that force the {what}:", links)
    if cuts:
        text = f"Bottleneck: {claims.cut_sentence(topology, plan, cuts[0])}"
        if others := len(cuts) - 1:
            text += f" The proof has {counted(others, 'more such place')}."
        yield Text(textwrap.fill(printable(text), _WIDTH, subsequent_indent="  "))


def _equipment(plan: Plan) -> Iterator[Text]:
    sites = equipment_findings.regenerator_sites(plan)
    lit = f"{counted(len(plan.lightpaths), 'lightpath')}, "
    if sites:
        lead = f"{lit}{counted(sum(sites.values()), 'regenerator')} at"
        yield _naming(lead, [f"{site} ({count:,})" for site, count in sites.items()])
    else:
        yield Text(f"{lit}no regenerators")
    if margins := equipment_findings.thinnest_margins(plan):
        yield _naming("Thinnest margins:", margins[:_MARGINS])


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
        before = {number for lightpath in kept for number in lightpath.spectrum}
        opened = counted(plan.summary.wavelengths - len(before), claims.spectrum_noun(plan.summary))
        cost = total_materials(plan).new_cost
        price = f", at a cost of {amount(cost)}" if cost else ""
        yield Text(f"Added {added} and {opened} to {len(kept):,} existing{price}")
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
    columns = {"Served": "accommodated"}
    columns |= {} if plan.summary.cost is None else {"Cost": "cost"}
    columns |= (
        {"Slots": "highest_slot"} if plan.grid == "flexible" else {"Wavelengths": "wavelengths"}
    )
    table = text_table("After", *columns, "Total km" if by_km else "Total hops")
    for stage in plan.stages:
        cells = (amount(getattr(stage, key) or 0) for key in columns.values())
        length = stage.total_km if by_km else stage.total_hops
        table.add_row(Text(stage.name), *cells, f"{length:,.0f}")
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
    table = text_table("Busiest links", "Slots" if plan.grid == "flexible" else "Lit", "Of")
    table.columns[0].max_width, table.columns[0].overflow = 30, "fold"
    for load in figures.link_loads(topology, plan)[:_ROWS]:
        if load.used:
            offered = "-" if load.offered is None else f"{load.offered:,}"
            style = "red" if load.used == load.offered else ""
            table.add_row(Text(printable(load.link.id)), Text(f"{load.used:,}", style), offered)
    return table


def _last_table(plan: Plan) -> Table | None:
    """To keep to one screen, the transceivers take the place of the layers."""
    if plan.summary.cost is not None:
        return laid_out(equipment_findings.mode_table(plan))
    return _layer_table(plan) if plan.layers else None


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
