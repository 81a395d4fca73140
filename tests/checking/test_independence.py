"""The verifier works out widths, capacities and costs itself, so a fault in the solver's shows."""

from dataclasses import replace

import pytest
from rings import demand, ring, traffic

import rwa
from rwa import Equipment, Mode
from rwa.checking.modes import ModeRules
from rwa.model import Settings
from rwa.model.frequencies import Band
from rwa.physics.optics import optics_of
from rwa.physics.passbands import Passbands
from rwa.physics.quality import StatedQuality
from rwa.solver.translate import equipment as solver_equipment

FIXED = ring(16)
FLEXIBLE = replace(FIXED, grid="flexible")
DEMANDS = traffic(demand("AB", 4))
NARROW = Mode("narrow", gbps=100, ghz=50, cost=2)
WIDE = Mode("wide", gbps=200, ghz=75, cost=3)  # the cheaper for each request
EQUIPMENT = Equipment((NARROW, WIDE))


def make_modes_too_narrow(monkeypatch):
    monkeypatch.setattr(Mode, "slots", property(lambda mode: 3))


def make_modes_hold_too_much(monkeypatch):
    monkeypatch.setattr(Mode, "carries", lambda mode, line_rate: 2 * int(mode.gbps // line_rate))


def make_every_mode_usable(monkeypatch):
    monkeypatch.setattr(Equipment, "usable", lambda equipment, *grid: equipment.modes)


def make_no_mode_usable(monkeypatch):
    monkeypatch.setattr(Equipment, "usable", lambda equipment, *grid: ())


def count_one_transceiver(monkeypatch):
    monkeypatch.setattr(solver_equipment, "lightpath_cost", lambda mode: mode.exact_cost)


@pytest.mark.parametrize(
    ("mislead_solver", "topology", "fault"),
    [
        (make_modes_too_narrow, FLEXIBLE, "has 37.5 GHz, but its mode wide needs 75"),
        (make_modes_hold_too_much, FLEXIBLE, "carries 400 Gb/s, but its mode wide has 200"),
        (make_every_mode_usable, FIXED, "has 50 GHz, but its mode wide needs 75"),
        (count_one_transceiver, FLEXIBLE, "summary.cost says 6.0, but it is 12.0"),
    ],
)
def test_a_plan_from_wrong_arithmetic_is_not_returned(monkeypatch, mislead_solver, topology, fault):
    sound = rwa.plan(topology, DEMANDS, equipment=EQUIPMENT, refine=False)
    mislead_solver(monkeypatch)
    with pytest.raises(rwa.RwaError, match="failed its own check") as refusal:
        rwa.plan(topology, DEMANDS, equipment=EQUIPMENT, refine=False)
    assert fault in str(refusal.value)
    assert rwa.verify(topology, DEMANDS, sound, equipment=EQUIPMENT) == []


@pytest.mark.parametrize("mislead_solver", [make_modes_too_narrow, make_no_mode_usable])
def test_the_spectrum_that_the_verifier_allows_follows_its_own_modes(monkeypatch, mislead_solver):
    amplified = Band(191_300, 192_000)
    by_link = dict.fromkeys(FLEXIBLE.link_by_id, (amplified,))
    passbands = Passbands(by_link, tuning=Band(191_400, 191_450), guarded=None)
    monkeypatch.setattr(StatedQuality, "passbands", passbands)

    def offered_to_solver_and_verifier():
        optics = optics_of(FLEXIBLE, DEMANDS, EQUIPMENT, Settings(first_thz=191.35))
        return optics.offered, ModeRules(optics).optics.offered

    truth, to_verifier = offered_to_solver_and_verifier()
    assert to_verifier == truth != FLEXIBLE
    mislead_solver(monkeypatch)
    to_solver, to_verifier = offered_to_solver_and_verifier()
    assert to_solver != truth
    assert to_verifier == truth
