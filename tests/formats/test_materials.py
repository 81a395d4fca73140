"""The bill of materials."""

from dataclasses import replace

from extended_samples import EQUIPPED

from rwa.model.materials import Materials, Transceivers, materials_by_site, total_materials


def test_each_site_has_the_ends_of_its_lightpaths():
    end = Materials((Transceivers("100G", 0, 1, 1.0), Transceivers("400G", 1, 0, 2.5)), 0, 0)
    middle = Materials((Transceivers("400G", 2, 0, 2.5),), 1, 0)
    assert materials_by_site(EQUIPPED) == {"A": end, "B": middle, "C": end}


def test_the_total_is_that_of_the_summary():
    total = total_materials(EQUIPPED)
    assert (total.cost, total.new_cost, total.regenerators) == (EQUIPPED.summary.cost, 10, 1)
    assert sum(item.count for item in total.transceivers) == EQUIPPED.summary.transceivers


def test_a_mode_that_is_not_described_has_no_cost():
    assert total_materials(replace(EQUIPPED, modes=EQUIPPED.modes[:1])).cost is None
