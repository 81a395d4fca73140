"""A column that looks like an absent field is read or is an error. Harmless ones stop nothing."""

import csv
import io

import openpyxl
import pytest
from format_samples import refusal, workbook, write

import rwa

NETWORK = rwa.Topology(
    (rwa.Node("A"), rwa.Node("B")), (rwa.Link("ab", "A", "B", 100),), grid="flexible"
)
# For each kind of table: its other headings and cells, and the record that it gives.
TABLES = {
    "mode": ("Mode,Rate,Spacing", "a,400,75", "modes"),
    "mode without width": ("Mode,Rate", "a,400", "modes"),
    "mode without rate": ("Mode,Spacing", "a,75", "modes"),
    "link": ("from,to", "A,B", "links"),
    "demand": ("from,to", "A,B", "demands"),
    "counted demand": ("from,to,count", "A,B,2", "demands"),
    "lit": ("Route,Frequency (THz)", "A>B,191.4", "lightpaths"),
    "lit without frequency": ("Route", "A>B", "lightpaths"),
}
LOADERS = {
    "modes": rwa.load_equipment,
    "links": rwa.load_topology,
    "demands": rwa.load_demands,
    "lightpaths": lambda path, **options: rwa.load_plan(path, NETWORK, **options),
}


@pytest.fixture(params=["csv", "xlsx"])
def read(request, tmp_path):
    """The one record of a table that has these further columns."""

    def record(kind, extra, **options):
        headings, cells, part = TABLES[kind]
        rows = [[*headings.split(","), *extra], [*cells.split(","), *extra.values()]]
        csv.writer(text := io.StringIO()).writerows(rows)
        content = text.getvalue() if request.param == "csv" else workbook(Sheet=rows)
        [found] = getattr(LOADERS[part](write(tmp_path, content), **options), part)
        return found

    return record


@pytest.mark.parametrize(
    ("kind", "heading", "cell", "field", "value"),
    [
        ("mode", "Typical reach", 1200, "max_km", 1200),
        ("mode", "Max. distance (mi)", 500, "max_km", 804.672),
        ("mode", "Reach [km]", 80, "max_km", 80),
        ("mode", "Reach (typ.)", 80, "max_km", 80),
        ("mode", "Optical reach in miles", 100, "max_km", 160.9344),
        ("mode", "MaxReachMi", 100, "max_km", 160.9344),
        ("mode", "Range", "80 km", "max_km", 80),
        ("mode", "Rx OSNR tolerance", 22.5, "min_gsnr_db", 22.5),
        ("mode", "Min OSNR (dB/0.1nm)", 22, "min_gsnr_db", 22),
        ("mode", "OSNR (dB, 12.5 GHz)", 22, "min_gsnr_db", 22),
        ("mode", "Required OSNR", "22 dB/0.1nm", "min_gsnr_db", 22),
        ("mode", "List price (kEUR)", 4.5, "cost", 4500),
        ("mode", "Price ($K)", 4.5, "cost", 4500),
        ("mode", "Price (EUR '000)", 4, "cost", 4000),
        ("mode", "OSNR @ 0.1 nm (dB)", 22, "min_gsnr_db", 22),
        ("mode", "OSNR in 12.5 GHz", 22, "min_gsnr_db", 22),
        ("mode", "Price", "EUR 4.5k", "cost", 4500),
        ("mode without width", "Passband", 62.5, "ghz", 62.5),
        ("mode without width", "Bandwidth", "75 GHz", "ghz", 75),
        ("mode without width", "Width (12.5 GHz)", 6, "ghz", 75),
        ("mode without width", "Slots (GHz)", 75, "ghz", 75),
        ("mode without width", "Number of slots", 6, "ghz", 75),
        ("mode without rate", "Throughput (Tbit/s)", 0.4, "gbps", 400),
        ("link", "Fibre length (mi)", 100, "km", 160.9344),
        ("link", "Length (ft)", 10_000, "km", 3.048),
        ("link", "Number of channels", 40, "capacity", 40),
        ("link", "Channels (50 GHz)", 40, "capacity", 40),
        ("link", "Reserved (THz)", "192-193; 194-195", "reserved", ((14, 34), (54, 74))),
        ("link", "Reserved (nm)", "1550-1551", "reserved", ((40, 42),)),
        ("demand", "Distance limit (mi)", 100, "max_km", 160.9344),
        ("demand", "Required bandwidth (Gb/s)", 400, "count", 4),
        ("demand", "Number of lightpaths", 3, "count", 3),
        ("demand", "Protection scheme", "link", "protection", "link"),
        ("lit", "Passband", 75, "spectrum", range(4, 10)),
        ("lit", "Spectrum (GHz)", 75, "spectrum", range(4, 10)),
        ("lit", "Bandwidth", "75 GHz", "spectrum", range(4, 10)),
        ("lit", "No. of slots", 6, "spectrum", range(4, 10)),
        ("lit without frequency", "Centre freq (GHz)", 193_100, "wavelength", 36),
        ("lit without frequency", "Center wavelength (nm)", 1552.52, "wavelength", 36),
        ("lit without frequency", "Frequency \uff08GHz\uff09", "193,100", "wavelength", 36),
        ("lit without frequency", "Frequency (nm)", 1552.52, "wavelength", 36),
        ("lit without frequency", "Frequency (MHz)", 193_100_000, "wavelength", 36),
        ("lit", "Width (MHz)", 75_000, "spectrum", range(4, 10)),
        ("lit without frequency", "Tx frequency", 193.1, "wavelength", 36),
    ],
)
def test_a_plain_heading_is_read_in_its_unit(read, kind, heading, cell, field, value):
    assert getattr(read(kind, {heading: cell}), field) == value


@pytest.mark.parametrize(
    ("kind", "heading", "cell", "field"),
    [
        ("mode", "Unamplified reach (km)", 40, "max_km"),
        ("mode", "Reach (Raman)", 40, "max_km"),
        ("mode", "Raech", 40, "max_km"),
        ("mode", "Application", "80 km", "max_km"),
        ("mode", "Required SNR (dB)", 14, "min_gsnr_db"),
        ("mode", "Sensitivity", "22 dB", "min_gsnr_db"),
        ("mode", "Price per pair", 9000, "cost"),
        ("mode", "Price (EUR/Gbps)", 9, "cost"),
        ("mode", "Budget", "$4000", "cost"),
        ("link", "Span length (km)", 80, "km"),
        ("link", "OSNR (dB)", 20, "gsnr_db"),
        ("link", "Number of fibres", 2, "fibres"),
        ("counted demand", "Distance (km)", 80, "max_km"),
        ("demand", "Dienst", "400GE", "client"),
        ("demand", "Width (GHz)", 75, "slots"),
        ("demand", "Rate (x100G)", 4, "count"),
        ("demand", "Leased 100G", 4, "count"),
        ("demand", "No. of ports", 4, "count"),
        ("demand", "100GE in 2027", 4, "count"),
        ("demand", "Forecast", 400, "gbps"),
        ("demand", "Size", 4, "count"),
        ("demand", "Diversity", "node", "protection"),
        ("link", "Channels in use", "1-12", "reserved"),
        ("link", "Unavailable channels", 7, "reserved"),
        ("link", "In use", "1-12", "reserved"),
        ("lit", "Bandwidth", 75, "width_ghz"),
        ("lit", "Size", 75, "width_ghz"),
        ("lit", "Occupied (THz)", "191.35-191.45", "spectrum"),
    ],
)
def test_a_doubtful_column_is_named_with_the_flags_that_settle_it(read, kind, heading, cell, field):
    extra = {heading: cell}
    message = refusal(read, kind, extra)
    assert "input:1: " in message and f"{heading}={field}" in message
    assert f"{heading}=ignore" in message
    assert read(kind, extra, columns={heading: "ignore"}) == read(kind, {})
    assert read(kind, extra, columns={heading: field}) != read(kind, {})


@pytest.mark.parametrize(
    ("kind", "heading", "cell"),
    [
        ("mode", "Reach (spans)", 12),
        ("mode", "Reach (x1000 km)", 1.2),
        ("mode", "OSNR (dB/0.5nm)", 15),
        ("mode", "OSNR (dB, 0.5 nm)", 15),
        ("mode", "OSNR @ 0.5 nm (dB)", 15),
        ("mode", "Required OSNR in 1 nm", 15),
        ("mode", "Reach (thousand km)", 1.2),
        ("mode", "Max spans", 12),
        ("mode", "Cost per Gb/s", 38),
        ("demand", "Traffic (TB/day)", 400),
        ("mode without width", "Slots (6.25 GHz)", 12),
        ("link", "Capacity (Gb/s)", 400),
        ("link", "Capacity (THz)", 4),
        ("lit", "Width (nm)", 0.6),
    ],
)
def test_a_unit_that_the_field_cannot_have_is_an_error(read, kind, heading, cell):
    assert "cannot be in" in refusal(read, kind, {heading: cell})


@pytest.mark.parametrize(
    ("kind", "extra"),
    [
        (
            "mode",
            {
                "Baud rate (GBd)": 64,
                "CD tolerance (ps/nm)": 2400,
                "Tx power (dBm)": 0,
                "Tx OSNR (dB)": 36,
                "Rx sensitivity (dBm)": -20,
                "PDL tolerance (dB)": 3,
                "Tuning step (GHz)": 6.25,
                "Guard band (GHz)": 0,
                "Notes": "80 km",
                "Wavelength (nm)": 1550,
                "Temperature range": "0-70",
                "Width (mm)": 18,
                "Latency": 5,
                "Reach class": "LH",
                "Part number": "400-ZR",
            },
        ),
        (
            "link",
            {"Loss (dB)": 20, "Latency (ms)": 3, "Fibre type": "G.652", "Spans": 4, "Cost": 5},
        ),
        ("demand", {"Customer": "3M", "Contract length (months)": 36, "Price (EUR)": 900}),
        ("demand", {"Order no": 12345, "Year": 2027, "Comment": "400G", "Backup": "no"}),
        ("counted demand", {"Service type": "Wave", "Client": "Acme", "Forecast": 400}),
        ("counted demand", {"Route length (km)": 800, "Backup contact": "Kim"}),
        ("link", {"Bandwidth": "100G", "Used (%)": 40, "In use": "2019-05-01"}),
        (
            "lit",
            {
                "Rx frequency (THz)": 191.4,
                "Baud": 32,
                "Port": 50,
                "OSNR (dB)": 20,
                "Rate": "100G",
                "Order": 1550,
            },
        ),
    ],
)
def test_harmless_columns_only_get_a_notice(read, caplog, kind, extra):
    assert read(kind, extra) == read(kind, {})
    assert f"columns that are not used: {next(iter(extra))}" in caplog.text


@pytest.mark.parametrize(
    ("kind", "heading", "cell"),
    [
        ("mode", "Typical reach", "about 1200 km"),
        ("mode", "Typical reach", "#N/A"),
        ("mode", "Reach at full power (km)", 900),
        ("mode", "OSNR at low power", 24),
        ("lit", "Port width (GHz)", 75),
    ],
)
def test_a_heading_that_names_the_field_is_never_passed_over(read, kind, heading, cell):
    assert f"{heading}=ignore" in refusal(read, kind, {heading: cell})


def test_rivals_are_both_named_unless_they_agree(read):
    prices = {"List price": 9000, "Net price": 7000}
    assert all(f"{heading}=cost" in refusal(read, "mode", prices) for heading in prices)
    assert read("mode", prices, columns={"Net price": "cost"}).cost == 7000
    assert read("lit without frequency", {"Tx freq": 191.4, "Rx freq": 191.4}).wavelength == 2


def test_a_lookalike_counts_only_where_the_field_is_absent_or_empty(read):
    assert read("mode", {"Reach": 900, "Typical reach": 1200}).max_km == 900
    assert read("mode", {"Reach": "", "Typical reach": 1200}).max_km == 1200


@pytest.mark.parametrize(
    ("kind", "heading", "cell", "cause"),
    [
        ("mode", "Tuning range (THz)", "192.1-196.0", "`reserved` on the links or with a GNPy"),
        ("mode", "Wavelength range (nm)", "1528-1567", "tuning range"),
        ("mode", "Min frequency", 192.1, "tuning range"),
        ("mode", "Max frequency (GHz)", 196_000, "tuning range"),
        ("mode", "Guard band (GHz)", 12.5, "add it to each width"),
        ("mode", "$/Gb", 38, "looks like cost"),
        ("lit", "Guard band (GHz)", 12.5, "add it to each width"),
        ("mode", "Ageing allowance (dB)", 2, "looks like margin_db"),
        ("link", "Start frequency (THz)", 192.1, "the band that a link passes"),
        ("lit", "Carriers", 2, "number of carriers"),
        ("lit", "Start (nm)", 1566.1, "edge of a channel"),
        ("demand", "Resilience", "1+1+R", "looks like protection"),
        ("demand", "Backup", "yes", "looks like protection"),
        ("demand", "1+1", "yes", "looks like protection"),
        ("demand", "Class", "1+1", "looks like protection"),
        ("counted demand", "Optics", "400G", "holds rates"),
        ("counted demand", "Max route length (km) allowed", 80, "looks like max_km"),
    ],
)
def test_a_column_that_cannot_be_read_as_it_is_says_why(read, kind, heading, cell, cause):
    message = refusal(read, kind, {heading: cell})
    assert cause in message and f"{heading}=ignore" in message
    assert read(kind, {heading: cell}, columns={heading: "ignore"}) == read(kind, {})


@pytest.mark.parametrize(
    ("kind", "heading", "field", "unit"),
    [
        ("mode", "Reach (nmi)", "max_km", "km"),
        ("mode", "Reach (thousand km)", "max_km", "km"),
        ("link", "Length (kft)", "km", "km"),
        ("link", "Length (yd)", "km", "km"),
        ("demand", "Traffic (TB/day)", "gbps", "Gb/s"),
        ("demand", "Rate (x100G)", "gbps", "Gb/s"),
    ],
)
def test_an_unknown_unit_is_an_error_until_the_flag_states_one(read, kind, heading, field, unit):
    stated = f"{field} ({unit})"
    assert f"{heading}={stated}" in refusal(read, kind, {heading: 4}, columns={heading: field})
    assert getattr(read(kind, {heading: 4}, columns={heading: stated}), field) == 4
    assert getattr(read(kind, {heading: f"4 {unit}"}, columns={heading: field}), field) == 4


def test_a_column_of_units_is_not_dropped(read):
    miles = {"Length": 100, "Unit": "mi"}
    assert '--column "Length=km (mi)"' in refusal(read, "link", miles)
    assert read("link", miles, columns={"Length": "km (mi)"}).km == 160.9344
    assert read("link", {"Length": 100, "Unit": "km"}).km == 100
    assert read("link", {"km": 100, "Business unit": "Metro"}).km == 100
    assert "with a known unit" in refusal(read, "mode", {"Reach": 100, "Reach unit": "nmi"})
    assert read("mode", {"Price": 9, "Currency": "EUR", "Unit": "each"}).cost == 9


@pytest.mark.parametrize(
    ("kind", "field", "value", "extra"),
    [
        ("mode", "max_km", 1200, {"Reach (km)": 1200, "Guaranteed reach (km)": 900}),
        ("mode", "cost", 1200, {"Price": 1200, "Net price": 900}),
        ("mode without rate", "gbps", 978, {"Line rate": 978, "Payload (Gb/s)": 900}),
    ],
)
def test_a_rival_of_an_exact_heading_gets_a_notice(read, caplog, kind, field, value, extra):
    exact, rival = extra
    assert getattr(read(kind, extra), field) == value
    assert f"""--column "{rival}={field}" takes it instead of '{exact}'""" in caplog.text
    assert getattr(read(kind, extra, columns={rival: field}), field) == 900


@pytest.mark.parametrize("edges", [("f min", "f max"), ("Fmin (THz)", "Fmax (THz)")])
def test_the_edges_of_a_lit_channel_give_its_width(read, edges):
    assert read("lit", dict(zip(edges, (191.35, 191.45), strict=True))).spectrum == range(3, 11)


@pytest.mark.parametrize(("kind", "field"), [("lit", "width_ghz"), ("mode without width", "ghz")])
def test_a_small_width_with_no_unit_may_count_slots(read, kind, field):
    assert "--column Width=slots" in refusal(read, kind, {"Width": 8})
    assert read(kind, {"Width": 8}, columns={"Width": "slots"}).slots == 8
    assert read(kind, {"Width": 8}, columns={"Width": f"{field} (GHz)"}).slots <= 2


@pytest.mark.parametrize("own", [{"Width": 50}, {"Slots": 4}])
def test_a_lit_channel_is_not_narrower_than_a_rival_says(read, own):
    rival = "Allocated spectrum (GHz)"
    assert f"{rival}=width_ghz" in refusal(read, "lit", {**own, rival: 100})
    choices = {rival: "width_ghz", **dict.fromkeys(own, "ignore")}
    assert read("lit", {**own, rival: 100}, columns=choices).slots == 8
    assert read("lit", {**own, rival: 37.5, "Bandwidth": 100}).slots == 4


def test_a_symbol_rate_above_the_spacing_needs_a_width(read):
    assert "wider than the spacing of 50 GHz" in refusal(read, "lit", {"Baud rate (GBd)": 95})
    assert read("lit", {"Baud rate (GBd)": 95, "Width": 100}).slots == 8


def test_a_hidden_reach_is_not_dropped(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook(S="Mode,Rate,Spacing,Reach\na,400,75,900")))
    book["S"].column_dimensions["D"].hidden = True
    book.save(path := tmp_path / "modes.xlsx")
    assert "cell D1: the hidden column 'Reach' looks like" in refusal(rwa.load_equipment, path)
    for field, reach in ("max_km", 900), ("ignore", None):
        assert rwa.load_equipment(path, columns={"Reach": field}).modes[0].max_km == reach


def test_a_sheet_of_nodes_has_lookalikes_too(tmp_path):
    nodes = "Site,GPS latitude,GPS longitude,Regen allowed\nA,50,8,no\nB,51,8,yes"
    path = write(tmp_path, workbook(Nodes=nodes, Links="from,to\nA,B"))
    assert "Regen allowed=regenerate" in refusal(rwa.load_topology, path)
    topology = rwa.load_topology(path, columns={"Regen allowed": "regenerate"})
    assert topology.nodes[0] == rwa.Node("A", 50, 8, regenerate=False)
