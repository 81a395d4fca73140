"""Net2Plan's flags, and the attributes of its NIW library."""

import pytest
from format_samples import refusal, write

import rwa
from rwa import load_problem, load_topology

RANGES = "$$$Fiber_OpticalSlotRanges"
VIRTUAL = (
    '<node id="9" name="any"><tag value="$$$TAGNODE_INDICATIONVIRTUALDESTINATIONNODE"/></node>'
)


def attribute(key, value):
    return f'<attribute key="{key}" value="{value}"/>'


def link(key, a, b, km=10, more="", inner=""):
    ends = f'originNodeId="{a}" destinationNodeId="{b}"'
    return f'<link id="{key}" {ends} capacity="40" lengthInKm="{km}" {more}>{inner}</link>\n'


def demand(a, b, more="", inner=""):
    ends = f'ingressNodeId="{a}" egressNodeId="{b}"'
    return f'<demand {ends} offeredTraffic="400" {more}>{inner}</demand>'


def design(tmp_path, *parts, top="", layer=""):
    nodes = "".join(f'<node id="{key}" name="{name}"/>' for key, name in enumerate("ABC", 1))
    body = f'{nodes}{top}\n<layer id="0" name="WDM" {layer}>\n{"".join(parts)}</layer>'
    return write(tmp_path, f'<network version="6">{body}</network>')


@pytest.mark.parametrize(
    ("ghz", "ranges", "offers"),
    [
        (12.5, ["-160 159", "-80 79"], [(80, ()), (60, ((1, 20),))]),
        (12.5, ["0.0 7.0 13.0 19.0", "0 1 2 4"], [(5, ((3, 4),)), (1, ())]),
        (50, ["1 40", "1 10"], [(40, ()), (10, ())]),
        (100, ["1 40", None], [(41, ((1, 1),)), (320, ())]),
    ],
)
def test_slot_ranges(tmp_path, caplog, ghz, ranges, offers):
    inner = [attribute(RANGES, text) if text else "" for text in ranges]
    links = link(4, 1, 2, inner=inner[0]), link(5, 2, 3, inner=inner[1])
    path = design(tmp_path, *links, top=attribute("$$$wdmOpticalSlotSizeGhz", ghz))
    assert [(k.capacity, k.reserved) for k in load_topology(path, grid="fixed").links] == offers
    assert f"slots of {ghz} GHz" in caplog.text and "not used" not in caplog.text


@pytest.mark.parametrize(
    ("ghz", "grid", "offer"),
    [
        (12.5, None, (21, ((8, 13),))),
        (6.25, None, (10, ((4, 7),))),
        (50, "flexible", (84, ((29, 52),))),
    ],
)
def test_slots_stay_slots(tmp_path, ghz, grid, offer):
    fibre = link(4, 1, 2, inner=attribute(RANGES, "0 6 13 20"))
    path = design(tmp_path, fibre, top=attribute("$$$wdmOpticalSlotSizeGhz", ghz))
    topology = load_topology(path, grid=grid, spacing_ghz=100)
    assert (topology.grid, topology.links[0].capacity, topology.links[0].reserved) == (
        "flexible",
        *offer,
    )


def test_demands_are_as_wide_as_their_routes(tmp_path, caplog):
    slots = attribute("$$$Lp_occupiedSlotIds", "1.0 2.0 3.0")
    path = design(
        tmp_path,
        link(4, 1, 2, inner=attribute(RANGES, "0 319")),
        *(demand(a, b, f'id="{a}{b}"') for a, b in ((1, 2), (1, 3), (2, 3))),
        f'<route demandId="12">{slots}</route>',
        '<route demandId="13" currentLinksAndResourcesOccupationIfNotFailing="6.0 6.0"/>',
    )
    assert [d.slots for d in load_problem(path)[1].demands] == [3, 6, 4]
    assert "gave 50 GHz to 1 demand" in caplog.text and "not used" not in caplog.text
    assert [d.slots for d in load_problem(path, grid="fixed")[1].demands] == [1, 1, 1]


@pytest.mark.parametrize("grid", ["fixed", "flexible"])
def test_slots_of_no_stated_width(tmp_path, caplog, grid):
    path = design(tmp_path, link(4, 1, 2), layer='linkCapacityUnitsName="Frequency slots"')
    topology = load_topology(path, grid=grid)
    assert (topology.grid, topology.links[0].capacity) == (grid, 40)
    assert "no width is stated" in caplog.text


def test_faulty_slot_ranges(tmp_path):
    path = design(tmp_path, link(4, 1, 2, inner=attribute(RANGES, "9 1")))
    assert ":3: the slot ranges must be pairs" in refusal(load_topology, path)


def test_capacities_in_gbps_are_not_wavelengths(tmp_path):
    path = design(tmp_path, link(4, 1, 2), layer='linkCapacityUnitsName="Gbps"')
    assert load_topology(path).links[0].capacity is None


@pytest.mark.parametrize("capacity", [None, 8])
def test_a_failed_link_stays_down(tmp_path, capacity):
    links = link(4, 1, 2, more='isUp="False"'), link(5, 1, 3), link(6, 3, 2)
    topology, demands = load_problem(design(tmp_path, *links, demand(1, 2)), line_rate=400)
    [lightpath] = rwa.plan(topology, demands, capacity=capacity, jobs=1).lightpaths
    assert lightpath.path == ("A", "C", "B")


def test_parallel_links_pair_as_the_file_says(tmp_path):
    arcs = (4, 1, 2, 10, 7), (5, 1, 2, 20, 6), (6, 2, 1, 11, 5), (7, 2, 1, 30, 4)
    path = design(tmp_path, *(link(*arc, f'bidirectionalPairId="{pair}"') for *arc, pair in arcs))
    assert [k.km for k in load_topology(path).links] == [30, 20]


def test_a_tunnel_is_not_a_fibre(tmp_path, caplog):
    coupling = '<sameLayerCouplingDemand layerDemandId="8" layerLinkId="5"/>'
    path = design(tmp_path, link(4, 1, 2), link(5, 1, 3), top=coupling)
    assert [k.id for k in load_topology(path).links] == ["A--B"]
    assert "1 one-way link carried by other links" in caplog.text


def test_lightpath_requests_anycast_and_latency(tmp_path, caplog):
    protected = attribute("$$$LightpathRequest_isToBe11Protected", "true")
    parts = (
        link(4, 1, 2, more='propagationSpeedInKmPerSecond="200000"'),
        link(5, 1, 9),
        demand(1, 2, 'maximumAcceptableE2EWorstCaseLatencyInMs="2.5"', protected),
        demand(1, 9),
    )
    _, demands = load_problem(design(tmp_path, *parts, top=VIRTUAL), grid="fixed")
    assert demands.demands == (rwa.Demand("A--B", "A", "B", protection="link", max_km=500),)
    assert "1 anycast demand" in caplog.text and "not used" not in caplog.text
