"""Made-up GNPy networks whose links pass different bands, and GNPy's own verdict on them.

The bands are a few channels wide, so that propagation is quick.
"""

import json
import logging
from copy import deepcopy
from itertools import pairwise
from typing import NamedTuple

import rwa

THZ = 1e12
AMPLIFIERS = {  # from, to, and the least noise figure
    "C": (191.3, 191.9, 6),
    "L": (190.4, 190.9, 7.5),
    "low C": (191.3, 191.6, 6),
    "high C": (191.6, 191.9, 6),
}
BOTH = "C+L"


class Line(NamedTuple):
    source: str
    target: str
    km: float
    amplifier: str = "C"  # one of AMPLIFIERS, or BOTH
    fibre: str = "SSMF"  # or NEG, whose dispersion is negative


def mode(name, osnr, gbps=100, ghz=50, cost=1, **more):
    signal = {"baud_rate": 32e9, "roll_off": 0.15, "tx_osnr": 40, "min_spacing": ghz * 1e9}
    return {"format": name, "OSNR": osnr, "bit_rate": gbps * 1e9, "cost": cost, **signal, **more}


def library(modes, tuning=(190.4, 191.9)):
    def amplifier(name, low, high, noise_figure):
        gains = {"gain_flatmax": 26, "gain_min": 15, "p_max": 23, "out_voa_auto": False}
        return {
            "type_variety": name,
            "type_def": "variable_gain",
            **gains,
            "nf_min": noise_figure,
            "nf_max": noise_figure + 4,
            "allowed_for_design": name == "C",
            "f_min": round(low * THZ),
            "f_max": round(high * THZ),
        }

    both = {"type_def": "multi_band", "amplifiers": ["C", "L"], "allowed_for_design": False}
    glass = {"effective_area": 8.3e-11, "pmd_coef": 1.265e-15}
    span = {"power_mode": True, "delta_power_range_db": [0, 0, 0.5], "target_extended_gain": 2.5}
    span |= {"max_fiber_lineic_loss_for_raman": 0.25, "max_length": 150, "length_units": "km"}
    span |= {"max_loss": 28, "padding": 10, "EOL": 0, "con_in": 0, "con_out": 0}
    no_restrictions = {"preamp_variety_list": [], "booster_variety_list": []}
    roadm = {"target_pch_out_db": -20, "add_drop_osnr": 38, "pmd": 0, "pdl": 0}
    load = {"f_min": 191.35e12, "f_max": 191.85e12, "baud_rate": 32e9, "spacing": 50e9}
    load |= {"power_dbm": 0, "power_range_db": [0, 0, 1], "tx_power_dbm": 0, "roll_off": 0.15}
    frequency = {"min": round(tuning[0] * THZ), "max": round(tuning[1] * THZ)}
    return {
        "Edfa": [
            *(amplifier(name, *figures) for name, figures in AMPLIFIERS.items()),
            {"type_variety": BOTH, **both},
        ],
        "Fiber": [
            {"type_variety": "SSMF", "dispersion": 1.67e-5, **glass},
            {"type_variety": "NEG", "dispersion": -1e-5, **glass},
        ],
        "Span": [span],
        "Roadm": [{**roadm, "restrictions": no_restrictions}],
        "SI": [{**load, "tx_osnr": 40, "sys_margins": 0}],
        "Transceiver": [{"type_variety": "T", "frequency": frequency, "mode": modes}],
    }


def network(lines):
    """Each direction of a line is a booster, one span and a preamplifier."""
    elements, chains = [], []
    for site in sorted({site for line in lines for site in line[:2]}):
        elements.append({"uid": f"trx {site}", "type": "Transceiver"})
        elements.append({"uid": f"roadm {site}", "type": "Roadm"})
        chains.append([f"trx {site}", f"roadm {site}", f"trx {site}"])
    for line in lines:
        for tail, head in pairwise((line.source, line.target, line.source)):
            booster, fibre, preamp = (f"{part} {tail}{head}" for part in ("out", "fibre", "in"))
            params = {"length": line.km, "length_units": "km", "loss_coef": 0.2}
            elements.append(
                {"uid": fibre, "type": "Fiber", "type_variety": line.fibre, "params": params}
            )
            elements += [_amplifier(uid, line.amplifier) for uid in (booster, preamp)]
            chains.append([f"roadm {tail}", booster, fibre, preamp, f"roadm {head}"])
    pairs = [pair for chain in chains for pair in pairwise(chain)]
    return {"elements": elements, "connections": [{"from_node": a, "to_node": b} for a, b in pairs]}


def _amplifier(uid, variety):
    if variety != BOTH:
        return {"uid": uid, "type": "Edfa", "type_variety": variety}
    parts = [{"type_variety": band} for band in "CL"]
    return {"uid": uid, "type": "Multiband_amplifier", "type_variety": BOTH, "amplifiers": parts}


def written(folder, lines, modes, **options):
    """The topology and the equipment, read from `net.json` and `lib.json` in the folder."""
    (folder / "net.json").write_text(json.dumps(network(lines), indent=1))
    (folder / "lib.json").write_text(json.dumps(library(modes, **options), indent=1))
    return rwa.load_topology(folder / "net.json"), rwa.load_equipment(folder / "lib.json")


class Gnpy:
    """GNPy itself, on a network file and a library."""

    def __init__(self, network_file, library_file):
        from gnpy.tools.json_io import load_equipments_and_configs, load_network
        from gnpy.tools.worker_utils import designed_network

        logging.getLogger("gnpy").setLevel(logging.ERROR)
        self.equipment = load_equipments_and_configs(library_file, [], [])
        loaded = load_network(network_file, self.equipment)
        self.network = designed_network(self.equipment, loaded)[0]

    def refusals(self, requests_file):
        """Why its planner blocks each request that it does."""
        from gnpy.tools.worker_utils import planning

        asked = json.loads(requests_file.read_text())
        answers = planning(self.network, self.equipment, asked)[3]
        assert len(answers) == len(asked["path-request"])
        return {a.request_id: a.blocking_reason for a in answers if a.blocking_reason}

    def margins(self, path, name, ghz):
        """By band, of the worst channel in either direction. For networks from `network` only."""
        from gnpy.tools.json_io import requests_from_json
        from gnpy.topology.request import propagate

        signal = {"trx_type": "T", "trx_mode": name, "spacing": ghz * 1e9, "path_bandwidth": 0}
        ends = dict.fromkeys(("request-id", "source", "destination"), name)
        entry = {**ends, "bidirectional": True, "path-constraints": {"te-bandwidth": signal}}
        (request,) = requests_from_json({"path-request": [entry]}, self.equipment)
        by_uid = {element.uid: element for element in self.network}
        found = {}
        for sites in path, path[::-1]:
            uids = [f"trx {sites[0]}", f"roadm {sites[0]}"]
            for tail, head in pairwise(sites):
                uids += [f"{part} {tail}{head}" for part in ("out", "fibre", "in")]
                uids.append(f"roadm {head}")
            elements = deepcopy([by_uid[uid] for uid in (*uids, f"trx {sites[-1]}")])
            try:
                arrived = propagate(elements, request, self.equipment)
            except ValueError:  # no channel gets through
                return {}
            for hz, margin in zip(arrived.frequency, elements[-1].remaining_margin, strict=True):
                band = band_at(hz / THZ)
                found[band] = min(found.get(band, margin), margin)
        return found


def band_at(thz):
    return "L" if thz < AMPLIFIERS["C"][0] else "C"


def centre_thz(plan, lightpath):
    first, spacing = plan.settings.first_thz, plan.settings.spacing_ghz / 1000
    if lightpath.slots is None:
        return round(first + (lightpath.wavelength - 1) * spacing, 6)
    slots_below = lightpath.wavelength - 1 + lightpath.slots / 2
    return round(first - spacing / 2 + slots_below * 0.0125, 6)
