"""Small GNPy networks, services and workbooks."""

import json
from itertools import pairwise

from format_samples import workbook

LINK_HEADINGS = [
    "Distance (km)",
    "Fiber type",
    "lineic att",
    "Con_in",
    "Con_out",
    "PMD",
    "Cable id",
]
SERVICE_HEADINGS = [
    *("route id", "Source", "Destination", "TRX type", "Mode", "System: spacing"),
    *("System: input power (dBm)", "System: nb of channels", "routing: disjoint from"),
    *("routing: path", "routing: is loose?", "path bandwidth"),
]


def network(lines, sites="ABCD"):
    """`lines` gives two sites and a length by name. Line x is the fibres `x>` and `x<`."""
    elements, chains = [], []
    for site in sites:
        elements += [
            {"uid": f"trx {site}", "type": "Transceiver"},
            {"uid": f"roadm {site}", "type": "Roadm"},
        ]
        chains.append([f"trx {site}", f"roadm {site}", f"trx {site}"])
    for name, (a, b, km) in lines.items():
        for uid, tail, head in (f"{name}>", a, b), (f"{name}<", b, a):
            params = {"length": km, "length_units": "km", "loss_coef": 0.2}
            elements.append({"uid": uid, "type": "Fiber", "type_variety": "SSMF", "params": params})
            chains.append([f"roadm {tail}", uid, f"roadm {head}"])
    pairs = [pair for chain in chains for pair in pairwise(chain)]
    return {"elements": elements, "connections": [{"from_node": a, "to_node": b} for a, b in pairs]}


def services(source, target, *hops):
    """One request. A hop that starts with `?` is loose."""
    bandwidth = {"trx_type": "Voyager", "spacing": 50e9, "path_bandwidth": 100e9}
    route = [
        {
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {
                "node-id": hop.lstrip("?"),
                "hop-type": "LOOSE" if hop[0] == "?" else "STRICT",
            },
        }
        for index, hop in enumerate(hops)
    ]
    request = {
        "request-id": "r",
        "source": f"trx {source}",
        "destination": f"trx {target}",
        "bidirectional": False,
        "path-constraints": {"te-bandwidth": bandwidth},
        "explicit-route-objects": {"route-object-include-exclude": route},
    }
    return {"path-request": [request]}


def text(tree):
    return json.dumps(tree, indent=1)


def book(nodes, links, requests=(), amplifiers=()):
    """In GNPy's own layout. A link is its ends, then the east and the west distance and cable."""

    def sheet(banner, headings, rows):
        padded = ([*row, *[None] * (len(headings) - len(row))] for row in rows)
        return [[None], [None], [None], banner, headings, *padded]

    def link(a, z, km=None, cable=None, west_km=None, west_cable=None):
        return [a, z, km, *[None] * 5, cable, west_km, *[None] * 5, west_cable]

    places = ["City", "State", "Country", "Region", "Latitude", "Longitude", "Type"]
    places += ["Booster_restriction", "Preamp_restriction", "Remark"]
    amplifier = ["amp type", "att_in", "amp gain", "tilt", "att_out", "delta p"]
    return workbook(
        Nodes=sheet([None], places, [[city, *[None] * 5, kind] for city, kind in nodes.items()]),
        Links=sheet(
            [None, None, "east cable (from a to z)", *[None] * 6, "west (from z to a"],
            ["Node A", "Node Z", *LINK_HEADINGS * 2],
            [link(*row) for row in links],
        ),
        Eqpt=sheet(
            [None, None, "east (to Z)", *[None] * 5, "west (from Z)"],
            ["Node A", "Node Z", *amplifier * 2],
            amplifiers,
        ),
        Service=sheet(
            [None],
            SERVICE_HEADINGS,
            [
                [name, a, z, "Voyager", None, 50, None, None, None, path, loose, 100]
                for name, a, z, path, loose in requests
            ],
        ),
    )
