"""Placing, releasing and moving units, against a count of what each link carries."""

import random
from collections import Counter

import exact_routes
import numpy as np
import pytest
from contexts import translated
from designs import is_allowed, tiny_translation
from random_problems import varied_problem
from rings import demand, ring, traffic

from rwa import Equipment, Mode
from rwa.errors import RwaError
from rwa.solver.design.live_network import LiveNetwork, layers_around
from rwa.solver.design.units import new_unit
from rwa.solver.translate.equipment import transparent_modes


def live_network(translation, spare_widths=4):
    instance = translation.instance
    modes = translation.modes or transparent_modes(translation.numbering, translation.groups)
    return LiveNetwork(instance, modes, layers_around(instance, modes, [], spare_widths))


def load_by_name(translation, network):
    """How many lightpaths each link carries on each wavelength, in each direction for simplex."""
    topology = translation.problem.topology
    load = Counter()
    for unit in network.units:
        for mode, arcs, layer in unit.segments:
            nodes, names = translation.numbering.names_of(arcs)
            links = [topology.link_by_id[name] for name in names]
            first = translation.instance.layers.wavelength[layer]
            for number in range(first, first + network.modes.width[mode]):
                load.update(
                    exact_routes.slots(translation.problem.demands.direction, nodes, links, number)
                )
    return load


def fibres_on_offer(link, number):
    is_reserved = any(low <= number <= high for low, high in link.reserved)
    return 0 if is_reserved or number > (link.capacity or number) else link.fibres


def test_any_sequence_of_changes_keeps_within_the_links():
    placed = refused = 0
    for seed in range(30):
        pick = random.Random(seed)
        translation = tiny_translation(seed, capacity=2)
        network = live_network(translation)
        empty = network.free.copy(), network.objective
        for _ in range(25):
            group = pick.randrange(len(translation.groups))
            unit = network.find_room(group, 1, 40)
            if unit is None:
                refused += bool(translation.instance.count[group])
            if unit and pick.random() < 0.75:
                assert is_allowed(translation, unit) and network.fits(unit)
                network.place(unit)
                placed += 1
            elif network.units:
                network.release(pick.choice(network.units))
            for (link, _, number), load in load_by_name(translation, network).items():
                assert load <= fibres_on_offer(link, number), seed
            assert network.objective.cost == sum(unit.cost for unit in network.units)
        for unit in network.units:
            network.release(unit)
        assert np.array_equal(network.free, empty[0]) and network.objective == empty[1]
    assert min(placed, refused) >= 30


def test_without_equipment_room_is_found_exactly_when_some_route_is_free():
    answers = Counter()
    for seed in range(40):
        topology, demands, _, _ = varied_problem(seed, False, True, capacity=2, lit=False)
        translation = translated(topology, demands)
        network = live_network(translation, spare_widths=20)
        for group in list(range(len(translation.groups))) * 3:
            wanted = translation.groups[group].demand
            load = load_by_name(translation, network)
            offered = translation.instance.layers.wavelength.tolist()

            def is_free(
                path, width=wanted.slots, load=load, offered=offered, way=demands.direction
            ):
                return any(
                    all(
                        number in offered and load[slot] < fibres_on_offer(slot[0], number)
                        for number in range(first, first + width)
                        for slot in exact_routes.slots(way, *path, number)
                    )
                    for first in offered
                )

            has_room = any(all(map(is_free, o)) for o in exact_routes.options(topology, wanted))
            unit = network.find_room(group, 1, 400)
            assert bool(unit) == has_room, seed
            answers[has_room] += 1
            if unit:
                assert set(unit.usage.tolist()) == {wanted.slots}
                network.place(unit)
    assert min(answers[True], answers[False]) >= 30


def regenerated_at_b():
    """A live ring with one unit from A to C, which its reach has regenerated half way."""
    equipment = Equipment((Mode("m", 100, 50, max_km=100),))
    translation = translated(ring(2), traffic(demand("AC", 2, via=("B",))), equipment=equipment)
    network = live_network(translation)
    unit = network.find_room(0, 1, 40)
    network.place(unit)
    return network, unit


def on_layers(network, unit, *layers):
    chain = tuple(s._replace(layer=layer) for s, layer in zip(unit.paths[0], layers, strict=True))
    return new_unit(network.requests, network.modes, unit.group, unit.carries, (chain,))


def test_one_lightpath_of_a_chain_moves_while_the_other_stays():
    network, unit = regenerated_at_b()
    moved = on_layers(network, unit, 0, 1)
    assert network.move(unit, moved)
    assert network.units == [moved] and network.waiting.tolist() == [1]
    assert network.fits(on_layers(network, unit, 1, 0)) and not network.fits(unit)


def test_a_move_into_taken_spectrum_changes_nothing():
    network, unit = regenerated_at_b()
    other = on_layers(network, unit, 1, 1)
    network.place(other)
    assert not network.move(unit, on_layers(network, unit, 0, 1))
    assert network.units == [unit, other]
    with pytest.raises(RwaError, match="not free"):
        network.place(on_layers(network, unit, 0, 0))


def test_a_move_may_not_overlap_the_slots_that_it_leaves():
    topology = ring(8)
    flexible = type(topology)(topology.nodes, topology.links, grid="flexible")
    network = live_network(translated(flexible, traffic(demand("AB", 2, slots=3))))
    unit = network.find_room(0, 1, 40)
    network.place(unit)
    assert not network.move(unit, on_layers(network, unit, 2))
    assert network.move(unit, on_layers(network, unit, 3))
