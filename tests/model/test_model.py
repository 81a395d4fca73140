from rwa.model import Demand, Demands, Link, lightpaths_for


def test_a_link_offers_wavelengths_up_to_its_capacity_less_the_reserved():
    link = Link("x", "a", "b", capacity=6, reserved=((1, 1), (4, 5)))
    assert [w for w in range(9) if link.offers(w)] == [2, 3, 6]


def test_rounding_up_is_decimal():
    assert lightpaths_for(1.1, 0.1) == 11
    demands = Demands((Demand("x", "a", "b", 10), Demand("y", "a", "b", 3, gbps=250)))
    assert [d.count for d in demands.scaled(1.1).demands] == [11, 3]
