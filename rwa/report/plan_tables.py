"""A plan on one screen: the result and its proof, then how it came about."""

import math
from collections.abc import Iterator

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from rwa.model import Demands, Layer, Plan, Stage, Topology
from rwa.report import claims, equipment_findings, figures, grooming_findings, growth_findings
from rwa.report.failure_bounds import failure_bound_sentences
from rwa.report.move_findings import WITHOUT_MOVES, gain_sentence
from rwa.report.move_tables import defragment_headlines, defragment_tables, procedure
from rwa.report.restoration_tables import restoration_parts
from rwa.report.terminal import (
    laid_out,
    naming,
    paragraph,
    result_style,
    side_by_side,
    text_table,
    titled_table,
    with_title,
)
from rwa.report.text import amount, counted, printable

_ROWS = 5  # the most rows in a table whose length depends on the plan
_MARGINS = 3  # the most margins in a sentence
_STAGE_LABELS = {"layers": "first plan"}  # other stages go by the name that the plan gives them
_STAGE_NOTES = {
    WITHOUT_MOVES: "the plan that was possible with every lit lightpath left in place",
    "diversity": "moves diverse demands apart",
    "cheaper paths": "lowers the cost of keeping diverse demands apart",
    "restoration": "from here on, the spectrum and any cost cover every failure",
    "shared spares": "lets the failures share spare transceivers",
    "joint refinement": "reroutes what is not lit, to save spectrum and then length",
}


def plan_tables(
    topology: Topology,
    plan: Plan,
    demands: Demands | None = None,
    groomed_cost: float | None = None,
    moves_might_help: bool | None = None,
    steps_are_listed: bool = False,
) -> Iterator[RenderableType]:
    """Yield the report on a valid plan, given the topology and demands as they were planned.

    For a plan without grooming, `groomed_cost` is what it could cost with grooming. For one that
    blocks requests and allowed no moves, `moves_might_help` says whether moves could admit any.
    The steps are left out if they have been listed already.
    """
    known = demands or Demands(())
    yield from _heading(topology, plan)
    if plan.settings.defragment:
        yield from defragment_headlines(known, plan)
        yield from _unserved(known, plan)
    else:
        yield from _headlines(topology, known, plan)
        hints = claims.moves_hint(plan, moves_might_help), claims.saving_claim(plan, groomed_cost)
        yield from (Text(hint, "cyan") for hint in hints if hint)
    if demands:
        for warning in equipment_findings.unchecked(topology, demands, plan):
            yield Text(printable(warning), "yellow")
    yield from restoration_parts(topology, known, plan)
    if plan.settings.defragment:
        yield from defragment_tables(plan)
        yield from _stage_notes(plan)
    else:
        yield from _tables(topology, demands, plan)
    yield from procedure(plan, steps_are_listed)


def _tables(topology: Topology, demands: Demands | None, plan: Plan) -> Iterator[RenderableType]:
    priorities = claims.priority_table(plan)
    if priorities.rows:
        yield ""
        yield laid_out(priorities)
        yield Text(priorities.note, "dim")
    if plan.blocked and not _only_one_layer_is_full(plan):
        yield ""
        yield _blocked_table(plan)
    clients = None
    if demands and (plan.groomed or demands.has_clients):
        clients = titled_table(grooming_findings.client_table(demands, plan))
    if plan.groomed and plan.lightpaths:
        yield from _groomed_tables(topology, plan, clients)
        return
    if clients:
        yield ""
        yield clients
    if not plan.lightpaths:
        return
    yield ""
    yield side_by_side(_stage_table(plan), _length_table(topology, plan))
    yield from _stage_notes(plan)
    if not plan.settings.single_layer:
        yield ""
        yield side_by_side(_link_table(topology, plan), _mode_or_layer_table(plan))


def _groomed_tables(
    topology: Topology, plan: Plan, clients: Table | None
) -> Iterator[RenderableType]:
    yield ""
    yield side_by_side(clients, titled_table(grooming_findings.cost_table(plan)))
    yield ""
    trunks = titled_table(grooming_findings.trunk_table(plan))
    yield side_by_side(trunks, titled_table(equipment_findings.mode_table(plan)))
    stages = _stage_table(plan)
    if stages:
        yield ""
        yield stages
        yield from _stage_notes(plan)
    if plan.method == "mp" and _has_own_layers(plan):
        by_messages = sum(layer.by_messages for layer in plan.layers)
        placed = counted(by_messages + sum(layer.by_fill for layer in plan.layers), "lightpath")
        yield Text(f"Message passing placed {by_messages:,} of {placed} in the first plan")
    yield ""
    yield side_by_side(_link_table(topology, plan), _length_table(topology, plan))


def _heading(topology: Topology, plan: Plan) -> Iterator[Text]:
    name = f"{printable(topology.name)}: " if topology.name else ""
    size = f"{counted(len(topology.nodes), 'node')}, {counted(len(topology.links), 'link')}"
    search = "defragmentation" if plan.settings.defragment else f"method {plan.method}"
    yield Text(f"{name}{size}, {plan.direction}; {search}, seed {plan.seed}", "dim")
    if plan.interrupted:
        yield Text("Interrupted: this is the best plan found so far", "yellow")


def _headlines(topology: Topology, demands: Demands, plan: Plan) -> Iterator[Text]:
    if plan.settings.single_layer:
        yield from _single_layer_result(plan)
        return
    yield from _result(plan)
    if plan.may_move:
        yield paragraph(gain_sentence(plan), "bold")
    giving_way = claims.giving_way(demands, plan)
    if giving_way:
        yield naming("Blocked for lack of a diverse route:", giving_way, "yellow")
    yield from _bottlenecks(topology, plan)
    yield from map(paragraph, failure_bound_sentences(topology, demands, plan))
    yield from _additions(plan)
    yield from _unserved(demands, plan)
    if plan.groomed and plan.lightpaths:
        yield from _grooming(topology, plan)
    if plan.summary.cost is not None and plan.lightpaths:
        yield from _equipment(plan)


def _result(plan: Plan) -> Iterator[Text]:
    style = result_style(plan.summary.optimal)
    if plan.summary.cost is not None:
        cost_is_proved = plan.summary.optimal or claims.has_least_cost(plan)
        yield Text(claims.cost_claim(plan), result_style(cost_is_proved))
    yield Text(claims.spectrum_claim(plan), style)
    if claims.has_grooming_gap(plan):
        yield Text(f"  {claims.WIDE_GAP_NOTE}", "dim")
    yield from _service(plan, "accommodated")


def _single_layer_result(plan: Plan) -> Iterator[Text]:
    yield from _service(plan, "routed on one wavelength", result_style(plan.summary.optimal))
    if plan.layers:
        yield Text(_single_layer_story(plan, plan.layers[0]))


def _service(plan: Plan, verb: str, style: str = "") -> Iterator[Text]:
    """Say how many requests are served. Any blocking gets a line of its own."""
    summary = plan.summary
    requested = counted(summary.requested, claims.request_noun(plan))
    served = f"{summary.accommodated:,} of {requested} {verb}"
    if plan.blocked:
        yield Text(served, style)
        yield Text(claims.blocking_claim(plan), "yellow")
    else:
        yield Text(f"{served}, {claims.blocking_claim(plan)}", style)


def _bottlenecks(topology: Topology, plan: Plan) -> Iterator[Text]:
    links, cuts = claims.bottlenecks(plan)
    if links and claims.is_short_of_capacity(plan):
        yield naming("Links that make blocking unavoidable:", links)
    elif links:
        bound = "the bound of a fresh plan" if plan.may_move else "the lower bound on spectrum"
        yield naming(f"Links that set {bound}:", links)
    if cuts:
        text = f"Bottleneck: {claims.cut_sentence(topology, plan, cuts[0])}"
        if len(cuts) > 1:
            text += f" The proof uses {counted(len(cuts) - 1, 'more such bottleneck')}."
        yield paragraph(text)


def _grooming(topology: Topology, plan: Plan) -> Iterator[Text]:
    trunks = grooming_findings.trunks_sentence(plan)
    sites = grooming_findings.switching_sites(plan)
    if sites:
        switched = amount(math.fsum(sites.values()))
        places = [f"{site} ({amount(gbps)})" for site, gbps in sites.items()]
        yield naming(f"{trunks}; {switched} Gb/s switched at", places)
    elif any(node.switch for node in topology.nodes):
        yield Text(f"{trunks}; no client changes trunks")
    else:
        yield Text(f"{trunks}; no site may switch clients (see --switch)")


def _equipment(plan: Plan) -> Iterator[Text]:
    sites = equipment_findings.regenerator_sites(plan)
    lightpaths = counted(len(plan.lightpaths), "lightpath")
    if sites:
        regenerators = counted(sum(sites.values()), "regenerator")
        places = [f"{site} ({count:,})" for site, count in sites.items()]
        yield naming(f"{lightpaths}, {regenerators} at", places)
    else:
        yield Text(f"{lightpaths}, no regenerators")
    margins = equipment_findings.thinnest_margins(plan)
    if margins:
        yield naming("Thinnest margins:", margins[:_MARGINS])


def _single_layer_story(plan: Plan, layer: Layer) -> str:
    if plan.method != "mp":
        return f"The greedy method placed {counted(layer.by_messages + layer.by_fill, 'path')}"
    ending = "converged" if layer.converged else "not converged"
    placed = f"Message passing placed {counted(layer.by_messages, 'path')}"
    sweeps = counted(layer.sweeps, "sweep")
    return f"{placed} ({sweeps}, {ending}); a greedy pass added {layer.by_fill:,}"


def _additions(plan: Plan) -> Iterator[Text]:
    """Say what the plan adds to the lightpaths that were lit."""
    yield from map(Text, growth_findings.growth_sentences(plan))
    if plan.groomed and any(lightpath.existing for lightpath in plan.lightpaths):
        yield Text(grooming_findings.added_clients_sentence(plan))


def _unserved(demands: Demands, plan: Plan) -> Iterator[Text]:
    """Say what stays lit, though it serves no request or only a part of one."""
    exposed, lightpaths, services = growth_findings.unserved(demands, plan)
    for lead, names in growth_findings.exposure_warnings(plan, exposed):
        yield naming(f"WARNING. {lead}", names, "bold red")
    if services:
        names = list(dict.fromkeys(service.demand for service in services))
        count = counted(grooming_findings.clients_of(services), "client")
        yield naming(f"{count} still on trunks, but serving no request:", names, "yellow")
    if lightpaths:
        names = list(dict.fromkeys(lightpath.demand for lightpath in lightpaths))
        count = counted(len(lightpaths), "lightpath")
        yield naming(f"{count} still lit for no listed request:", names, "yellow")
    unprotectable = claims.unprotectable(plan)
    if unprotectable:
        lead = "To plan a new pair where a lit path cannot be protected, rename that path:"
        yield naming(lead, unprotectable, "yellow")


def _only_one_layer_is_full(plan: Plan) -> bool:
    return plan.settings.single_layer and all(entry.reason == "capacity" for entry in plan.blocked)


def _blocked_table(plan: Plan) -> Table:
    requests_heading = f"{claims.request_noun(plan)}s".capitalize()
    table = text_table("Why blocked", requests_heading, "Share", "For example")
    table.columns[-1].justify = "left"
    for reason, requests in figures.blocked_by_reason(plan):
        entries = [entry for entry in plan.blocked if entry.reason == reason]
        worst = max(entries, key=lambda entry: entry.count)
        example = f"{worst.demand}: {worst.detail}" if worst.detail else worst.demand
        share = f"{requests / plan.summary.requested:.1%}"
        table.add_row(reason, f"{requests:,}", share, Text(printable(example), overflow="fold"))
    return table


def _stage_table(plan: Plan) -> Table | None:
    if not plan.stages:
        return None
    fields = {"Trunks" if plan.groomed else "Served": "accommodated"}
    if plan.summary.cost is not None:
        fields["Cost"] = "cost"
    if plan.grid == "flexible":
        fields["Highest slot"] = "highest_slot"
    else:
        fields["Wavelengths"] = "wavelengths"
    routed = [stage for stage in plan.stages if not _only_chose_trunks(plan, stage)]
    by_km = all(stage.total_km is not None for stage in routed)
    table = text_table("Stage", *fields, "Total km" if by_km else "Total hops")
    for stage in plan.stages:
        label = _STAGE_LABELS.get(stage.name, stage.name)
        if plan.moves and stage.name == "start":
            label = "after moves"
        cells = [amount(getattr(stage, name) or 0) for name in fields.values()]
        if plan.groomed and stage.name == WITHOUT_MOVES:
            cells[0] = "-"  # it counts clients, and not trunks
        if _only_chose_trunks(plan, stage):
            table.add_row(Text(label), *cells[:-1], "-", "-")
        else:
            length = stage.total_km if by_km else stage.total_hops
            table.add_row(Text(label), *cells, f"{length:,.0f}")
    return table


def _stage_notes(plan: Plan) -> Iterator[Text]:
    """Explain the stages of restoration and diversity, whose figures may rise."""
    names = [stage.name for stage in plan.stages]
    notes = [f"{name}: {note}" for name, note in _STAGE_NOTES.items() if name in names]
    for note in notes:
        yield Text(note, "dim")


def _only_chose_trunks(plan: Plan, stage: Stage) -> bool:
    """Whether a stage comes before the trunks have routes and spectrum."""
    return plan.groomed and not stage.wavelengths


def _length_table(topology: Topology, plan: Plan) -> Table:
    table = text_table("Paths", "Min", "Mean", "Max")
    for prefix, lengths in figures.lengths_by_prefix(topology, plan).items():
        if lengths.hops:
            table.add_row(f"{prefix}hops", *lengths.hops.formatted(",.0f", mean=",.2f"))
        if lengths.km:
            table.add_row(f"{prefix}km", *lengths.km.formatted(",.0f"))
        if lengths.stretch:
            table.add_row(f"{prefix}stretch", *lengths.stretch.formatted(".2f"))
        if lengths.sampled:
            table.caption = "stretch is from a sample"
    return table


def _link_table(topology: Topology, plan: Plan) -> Table:
    """With restoration, the links are those that some failure fills the most."""
    headings = ("Working", "Peak") if plan.restoration else ("Used",)
    table = text_table("Link", *headings, "Total")
    table.columns[0].max_width = 30
    table.columns[0].overflow = "fold"
    for load in figures.link_loads(topology, plan)[:_ROWS]:
        if load.peak:
            offered = "-" if load.offered is None else f"{load.offered:,}"
            style = "red" if load.peak == load.offered else ""
            cells = [Text(f"{load.peak:,}", style)]
            if plan.restoration:
                cells.insert(0, Text(f"{load.used:,}"))
            table.add_row(Text(printable(load.link.id)), *cells, offered)
    if plan.restoration:
        table.caption = "Peak: the most after any failure"
        table.caption_justify = "left"
    spectrum = "Slots" if plan.grid == "flexible" else "Wavelengths"
    return with_title(table, f"{spectrum} on the busiest links")


def _mode_or_layer_table(plan: Plan) -> Table | None:
    """To keep to one screen, the transceivers take the place of the layers."""
    if plan.summary.cost is not None:
        return titled_table(equipment_findings.mode_table(plan))
    return _layer_table(plan) if _has_own_layers(plan) else None


def _has_own_layers(plan: Plan) -> bool:
    """The layers of a plan with moves may be those of the plan that had none."""
    was_built = any(stage.name == "layers" for stage in plan.stages)
    return bool(plan.layers) and (was_built or not plan.may_move)


def _layer_table(plan: Plan) -> Table:
    """Tabulate the layers as they were built, several to a row where there are many."""
    spectrum = claims.spectrum_noun(plan.summary).capitalize()
    if plan.method == "mp":
        table = text_table(spectrum, "By messages", "Greedily")
    else:
        table = text_table(spectrum, "Lightpaths")
    layers_per_row = math.ceil(len(plan.layers) / _ROWS)
    for start in range(0, len(plan.layers), layers_per_row):
        layers = plan.layers[start : start + layers_per_row]
        first = layers[0].wavelength
        last = layers[-1].wavelength
        label = str(first) if first == last else f"{first}-{last}"
        by_messages = sum(layer.by_messages for layer in layers)
        by_fill = sum(layer.by_fill for layer in layers)
        if plan.method == "mp":
            table.add_row(label, f"{by_messages:,}", f"{by_fill:,}")
        else:
            table.add_row(label, f"{by_messages + by_fill:,}")
    return with_title(table, "Lightpaths placed in first plan")
