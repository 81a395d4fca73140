"""Reading a study file."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, get_args

from rwa import limits
from rwa.errors import InputError
from rwa.formats import fields, values
from rwa.formats.build_topology import build_topology
from rwa.formats.column_choices import ColumnChoices
from rwa.formats.draft import Draft, Row
from rwa.formats.files import FilePath
from rwa.formats.source import Source
from rwa.formats.yaml_tree import Mapping, Sequence, Tree, parse_yaml
from rwa.model import Direction, Link, Method, Protection
from rwa.model.names import nearest, shown
from rwa.model.problem import site_list
from rwa.model.topology import GridKind
from rwa.model.validate import number_fault
from rwa.studies import generate
from rwa.studies.study import EACH_LINK, KEYS, MAX_RUNS, USUAL_CAPACITY, Scenario, Study, Traffic

_OTHER_NAMES = {
    "requests": "demands",
    "scenario": "scenarios",
    "line_rate": "line_rate_gbps",
    "spacing": "spacing_ghz",
    "first_frequency": "first_thz",
    "switch": "switches",
    "columns": "column",
}
_STUDY = fields.Fields(**{key: _OTHER_NAMES.get(key, "") for key in ("name", *KEYS, "columns")})
_TRAFFIC = fields.Fields(kind="", count="")
_SCENARIO = fields.Fields(name="", add="add_links", remove="remove_links")


def load_study(path: FilePath) -> Study:
    """Read a study. Raises `InputError` with everything that is wrong in it."""
    source = Source.open(path)
    tree = parse_yaml(source)
    if not isinstance(tree, Mapping):
        raise source.fatal("expected keys such as `topology:` and `requests:`", tree.line)
    given = _members(source, tree, _STUDY)
    if "topology" not in given:
        source.fault("topology is missing; a study names one or more topology files", tree.line)
    if "transceiver" in given and "equipment" not in given:
        cause = "transceiver picks a type from a GNPy library, so it needs equipment"
        source.fault(cause, given["transceiver"].line)
    if "max_moves" in given and "existing" not in given:
        cause = "max_moves lets lit lightpaths move, so it needs existing"
        source.fault(cause, given["max_moves"].line)
    name = _parsed(source, "name", given.pop("name"), _text) if "name" in given else None
    columns = _columns(source, given.pop("columns")) if "columns" in given else {}
    axes = {key: _axis(source, key, options) for key, options in given.items()}
    study = Study(axes, name or Path(path).stem, Path(path).parent, columns)
    if study.size > MAX_RUNS:
        source.fault(limits.exceeded(f"the study, with {study.size:,} runs,", MAX_RUNS, "runs"))
    source.check()
    return study


def _members(source: Source, mapping: Tree, known: fields.Fields) -> dict[str, Tree]:
    """Return a mapping's values under the usual names of its keys."""
    if not isinstance(mapping, Mapping):
        raise ValueError(f"must be a mapping with the keys {', '.join(known.names)}")
    found: dict[str, Tree] = {}
    for key, value in mapping.items():
        name = known.find(key)
        line = getattr(key, "line", mapping.line)
        if name is None:
            close = known.misspelt(key)
            hint = f"did you mean {close!r}?" if close else f"use {', '.join(known.names)}"
            source.fault(f"unknown key {shown(key)}; {hint}", line)
        elif name not in found:
            found[name] = value
        elif found[name] is not value:
            source.fault(f"repeated key: {shown(key)} gives {name} a second time", line)
    return found


def _columns(source: Source, tree: Tree) -> dict[str, str]:
    """Read a mapping from headings to fields, or a list of what `--column` takes."""
    try:
        if isinstance(tree, Mapping):
            return dict(ColumnChoices((str(key), _text(tree[key])) for key in tree))
        return dict(ColumnChoices.from_flags(values.names(tree)))
    except ValueError as error:
        source.fault(f"columns: a heading or its field {error}", tree.line)
    except InputError as error:
        for problem in error.problems:
            source.fault(problem.cause, tree.line)
    return {}


def _listed(tree: Tree) -> list[Tree]:
    return tree if isinstance(tree, Sequence) else [tree]


def _parsed(source: Source, key: str, tree: Tree, parse: Callable[[Any], Any]) -> Any:
    try:
        return parse(tree)
    except ValueError as error:
        source.fault(f"{key} {error}", tree.line)
        return None


def _axis(source: Source, key: str, tree: Tree) -> tuple[Any, ...]:
    """Read the distinct values of one key."""
    if not tree:
        source.fault(f"{key} is empty", tree.line)
        return ()
    nested: dict[str, Callable] = {"traffic": _traffic, "scenario": _scenario}
    parse = partial(nested[key], source) if key in nested else _PARSERS[key]
    found: dict[str, Any] = {}
    for item in _listed(tree):
        faults_before = len(source.problems)
        value = _parsed(source, key, item, parse)
        options = value if isinstance(value, list) else [value]
        for option in options:
            item_has_fault = len(source.problems) > faults_before
            if str(option) in found and not item_has_fault:
                source.fault(f"{key} lists {shown(option)} twice", item.line)
            found[str(option)] = option
    return tuple(found.values())


def _text(tree: Tree) -> str:
    text = values.name(tree)
    if not text:
        raise ValueError("is empty")
    return text


def _text_or_none(tree: Tree) -> str | None:
    return None if values.is_nothing(tree) else _text(tree)


def _choice(options: tuple[str, ...], tree: Tree) -> Any:
    word = _text(tree).lower()
    if word not in options:
        close = nearest(word, options)
        hint = f"; did you mean {close!r}?" if close else ""
        raise ValueError(f"must be one of {', '.join(options)}, not {shown(tree)}{hint}")
    return word


def _flag(tree: Tree) -> bool:
    return _choice(("true", "false", "yes", "no"), tree) in ("true", "yes")


def _flag_or_none(tree: Tree) -> bool | None:
    return None if values.is_nothing(tree) else _flag(tree)


def _failures_survived(tree: Tree) -> Protection | None:
    return None if values.is_nothing(tree) else _choice(get_args(Protection), tree)


def _sites(tree: Tree) -> tuple[str, ...]:
    return site_list(values.names(tree))


def _amount(tree: Tree, *, whole: bool = False, zero: bool = False, optional: bool = False) -> Any:
    amount = values.whole(tree) if whole else values.number(tree)
    if amount is None and optional:
        return None
    if amount is None or amount < 0 or (amount == 0 and not zero):
        allowed = "from 0 up" if zero else "above 0"
        raise ValueError(f"must be a number {allowed}, not {shown(tree)}")
    return amount


def _capacity(tree: Tree) -> int | None:
    capacity = values.whole(tree)
    cause = number_fault("capacity", capacity)
    if cause:
        raise ValueError(cause.removeprefix("capacity "))
    return capacity


def _failed_links(tree: Tree) -> tuple[str, ...]:
    return EACH_LINK if tree == "each" else values.names(tree)


def _traffic(source: Source, tree: Tree) -> list[Traffic]:
    """Read a kind of traffic, or a mapping whose kinds and counts multiply out."""
    given = _members(source, tree, _TRAFFIC) if isinstance(tree, Mapping) else {"kind": tree}
    if "kind" not in given:
        raise ValueError("needs a kind, as in {kind: gravity, count: 200}")
    kinds = [_choice(get_args(generate.Traffic), kind) for kind in _listed(given["kind"])]
    if "count" in given:
        counts = [_amount(count, whole=True) for count in _listed(given["count"])]
    elif set(kinds) == {"all-pairs"}:
        counts = [None]
    else:
        raise ValueError("needs a count of lightpaths, as in {kind: gravity, count: 200}")
    if not 0 < len(kinds) * len(counts) <= MAX_RUNS:
        raise ValueError(f"must give from 1 to {MAX_RUNS:,} sets of demands")
    return [Traffic(kind, count) for kind in kinds for count in counts]


def _scenario(source: Source, tree: Tree) -> Scenario:
    """Read a scenario. A name alone stands for the network as it is."""
    if isinstance(tree, str):
        return Scenario(_text(tree))
    given = _members(source, tree, _SCENARIO)
    if "name" not in given:
        raise ValueError("needs a name")
    added = _added_links(source, given["add"]) if given.get("add") else ()
    return Scenario(_text(given["name"]), added, values.names(given.get("remove")))


def _added_links(source: Source, tree: Tree) -> tuple[Link, ...]:
    rows = [Row(_members(source, item, fields.LINK), item.line) for item in _listed(tree)]
    links = build_topology(Draft(source, links=rows)).links
    return tuple(
        link if "capacity" in row.fields else replace(link, capacity=USUAL_CAPACITY)
        for link, row in zip(links, rows, strict=False)
    )


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "topology": _text,
    "requests": _text,
    "existing": _text_or_none,
    "failed_links": _failed_links,
    "direction": partial(_choice, get_args(Direction)),
    "line_rate": partial(_amount, optional=True),
    "max_km": partial(_amount, optional=True),
    "capacity": _capacity,
    "scale": _amount,
    "method": partial(_choice, get_args(Method)),
    "refine": _flag,
    "effort": partial(_amount, zero=True),
    "time_limit": partial(_amount, optional=True),
    "seed": partial(_amount, whole=True, zero=True),
    "equipment": _text_or_none,
    "transceiver": _text_or_none,
    "regenerators": _flag,
    "grid": partial(_choice, get_args(GridKind)),
    "spacing": _amount,
    "first_frequency": _amount,
    "grooming": _flag_or_none,
    "switch": _sites,
    "restoration": _failures_survived,
    "protection": _failures_survived,
    "max_moves": partial(_amount, whole=True, zero=True, optional=True),
}
