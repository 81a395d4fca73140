"""Service lists as planners keep them: signals, quantities and protection."""

import csv

import pytest
from format_samples import refusal, workbook, write

import rwa


@pytest.fixture
def read(tmp_path):
    """The demands of a list from A to B with these further headings and rows."""

    def demands(headings, *rows, book=False, **options):
        lines = [f"A-End,Z-End,{headings}", *(f"A,B,{row}" for row in rows)]
        content = workbook(Services=list(csv.reader(lines))) if book else "\n".join(lines)
        return rwa.load_demands(write(tmp_path, content), **options).demands

    return demands


def clients(demands):
    return [(demand.client, demand.count) for demand in demands]


@pytest.mark.parametrize(
    "heading",
    [
        *("Service type", "Interface", "Signal", "Client rate", "Rate", "Client", "Service"),
        *("Client signal", "Port type", "Type", "Bandwidth", "Rate (Mb/s)", "Speed", "Product"),
    ],
)
def test_signals_are_found_under_their_usual_headings(read, heading):
    found = read(f"Circuit,{heading}", "S1,10GbE", "S2,ODU2", "S3,10GbE", "S4,4x100G")
    assert clients(found) == [("10GE", 1), ("ODU2", 1), ("10GE", 1), (100, 4)]
    assert [demand.id for demand in found] == ["S1", "S2", "S3", "S4"]


def test_a_workbook_gives_every_kind_of_signal(read):
    cells = "100GbE", "10GE", "400GE", "OTU4", "ODU2", "STM-64", "4x100G", "10GE x 3"
    names = "100GE", "10GE", "400GE", "OTU4", "ODU2", "STM-64"
    expected = [*((name, 1) for name in names), (100, 4), ("10GE", 3)]
    assert clients(read("Rate", *cells, book=True)) == expected


@pytest.mark.parametrize(
    ("headings", "row", "expected"),
    [
        ("Service type", "400GE", ("400GE", 1)),
        ("Service type", "400G", (400, 1)),
        ("Client rate", "37", (37, 1)),
        ("Client", "100", (100, 1)),
        ("Client (Gb/s)", "37.5", (37.5, 1)),
        ("Interface", "GE", ("1GE", 1)),
        ("Rate,Qty", "400G,4", (400, 4)),
        ("Rate,count", "100G,4", (100, 4)),
        ("Rate,Qty", "400,4", (400, 4)),
        ("Rate (Gb/s),Quantity", "400,4", (400, 4)),
        ("Rate (Mb/s),Qty", "2500,4", (2.5, 4)),
        ("Bandwidth,No. of circuits", "10G,4", (10, 4)),
        ("Line rate,Wavelengths", "100G,4", (100, 4)),
        ("Signal,Qty", "4x10GE,2", ("10GE", 8)),
        ("Signal,Ports", "10GE,2", ("10GE", 2)),
        ("Signal,Demand", "10GE,2", ("10GE", 2)),
        ("Client,Service type", "Acme,10GE", ("10GE", 1)),
        ("Client,Service type", "10452,10GE", ("10GE", 1)),
        ("Interface,Rate", "xe-0/0/1,10GE", ("10GE", 1)),
        ("Interface,Rate", "10GBASE-LR,10GE", ("10GE", 1)),
        ("Service type,Bandwidth", "1GE,1G", ("1GE", 1)),
        ("Service type,Bandwidth (Gb/s)", "STM-64,9.953", ("STM-64", 1)),
        ("Service type,Gbps", "10GE,40", ("10GE", 4)),
        ("Service type,Qty,Gbps", "10GE,4,40", ("10GE", 4)),
        ("Service type,Qty,Rate", "10GE,4,10G", ("10GE", 4)),
    ],
)
def test_a_row_gives_its_signal_and_their_number(read, headings, row, expected):
    assert clients(read(headings, row)) == [expected]


def test_a_rate_beside_a_quantity_does_not_depend_on_the_line_rate(read):
    assert clients(read("Speed,count", "100G,4", line_rate=400)) == [(100, 4)]
    message = refusal(read, "Optics,count", "100G,4", line_rate=400)
    assert "not the line rate; give --column Optics=client" in message


@pytest.mark.parametrize(
    ("headings", "row", "count", "gbps"),
    [
        ("count,gbps", "4,400", 4, 400),
        ("count,rate_gbps", "4,400", 4, 400),
        ("count,gbps,Interface", "4,400,100GE", 4, 400),
        ("Lightpaths,Bandwidth", "4,400G", 4, 400),
        ("Qty,Traffic", "4,400G", 4, 400),
        ("Rate", "400G", 4, 400),
        ("gbps", "100GE", 1, 100),
        ("Bandwidth,Interface", "250G,100GE", 3, 250),
        ("Bandwidth,Clients", "400G,1200", 4, 400),
        ("10GE,100GE,Gbps", "5,2,250", 3, 250),
        ("count,Optics", "2,100G", 2, None),
        *(("count,Client", f"2,{name}", 2, None) for name in ("Acme", "3M", "GE", "O2", "1042")),
        ("count,Client ID,Clients", "2,C-17,Acme", 2, None),
        ("count,Service type", "2,5G backhaul", 2, None),
        ("count,Service type,Interface", "2,Wavelength,xe-0/0/1", 2, None),
        ("count,Notes", "2,10GE", 2, None),
    ],
)
def test_a_list_with_no_signals_keeps_its_meaning(read, headings, row, count, gbps):
    [demand] = read(headings, row)
    assert (demand.client, demand.count, demand.gbps) == (None, count, gbps)


@pytest.mark.parametrize("heading", ["Client", "Service type", "Rate", "Interface"])
@pytest.mark.parametrize("typo", ["10GF", "STM-46", "12GE", "ten gig"])
def test_one_mistyped_signal_is_an_error_with_its_line(read, heading, typo):
    message = refusal(read, heading, "10GE", typo, "OTU4")
    assert ":3: client must be a signal such as" in message and repr(typo) in message


def test_a_mistyped_signal_is_an_error_with_no_good_one_beside_it(read):
    assert "cell C2: client must be" in refusal(read, "Service type", "1OOGE", book=True)


def test_a_bit_rate_must_fit_its_signal(read):
    message = refusal(read, "Service type,Bandwidth", "10GE,10G", "10GE,7G", "100GE,100G")
    assert ":3: 'Bandwidth' is '7G', which is neither the rate of '10GE'" in message


def test_signals_that_are_not_planned_get_a_notice(read, caplog):
    read("Bandwidth,Interface", "2G,10GE")
    assert "--column Interface=client --column Bandwidth=ignore" in caplog.text
    assert clients(read("Service type,Interface", "1GE,10GE")) == [("1GE", 1)]
    assert "'Interface' has '10GE' in row 2" in caplog.text


def test_a_row_with_no_signal_asks_for_the_line_rate(read, caplog):
    found = read("Signal,Gbps", "10GE,", ",250")
    assert clients(found) == [("10GE", 1), (None, 3)]
    assert "1 row with no signal: 3" in caplog.text


def test_the_user_settles_a_column_of_another_name(read):
    assert "--column Dienst=client" in refusal(read, "Dienst", "10GE")
    assert clients(read("Dienst", "10GE", "37", columns={"Dienst": "client"})) == [
        ("10GE", 1),
        (37, 1),
    ]
    assert clients(read("Client,gbps,Qty", "Acme,400,4", columns={"gbps": "client"})) == [(400, 4)]
    assert clients(read("Signal", "10GE", columns={"Signal": "ignore"})) == [(None, 1)]


def test_figures_beside_signals_are_not_dropped(read):
    assert "--column Anzahl=count" in refusal(read, "Signal,Anzahl", "10GE,4")


def test_a_column_for_each_signal_holds_counts(read, caplog):
    rows = "S1,3,2,,5", "S2,0,1,1,2", "S3,-,0,,0"
    found = read("Circuit,10G,No. of 100GE,STM-16 ports,Total", *rows)
    assert [(demand.id, demand.client, demand.count) for demand in found] == [
        ("S1/10G", 10, 3),
        ("S1/100GE", "100GE", 2),
        ("S2/100GE", "100GE", 1),
        ("S2/STM-16", "STM-16", 1),
    ]
    assert "rows that count no clients: 4" in caplog.text


def test_a_faulty_count_of_signals_is_named(read):
    message = refusal(read, "10GE,100GE", "1,2", "1,two", book=True)
    assert "cell D3: the number of 100GE must be a number" in message
    assert "not 'n/a'" in refusal(read, "10GE,100GE", "1,n/a")
    assert "'5G' looks like" in refusal(read, "5G", "12")
    assert "'10GE protected'" in refusal(read, "10GE,10GE protected", "1,2")


def test_protection_is_read_in_the_planners_words(read, caplog):
    meanings = {
        "link": "1+1;1 + 1;Protected;SNCP;1+1 SNCP;OCh 1+1;SNC/N;Y-cable;1:1;Yes;link-disjoint",
        "none": "Unprotected;1+0;No;Not protected;Unprotected (1+0);-",
        "node": "1+1 node;Node diverse;node_disjoint",
        "srlg": "Protected (SRLG)",
    }
    for kind, cells in meanings.items():
        assert {demand.protection for demand in read("Protection", *cells.split(";"))} == {kind}
    assert "as two paths that share no link" in caplog.text
    found = read("Resilience", "1+1", "Unprotected")
    assert [demand.protection for demand in found] == ["link", "none"]


@pytest.mark.parametrize("cell", ["1+1+R", "restored later", "1+1 link node", "protected later"])
def test_other_protection_is_refused(read, cell):
    assert "protection must be one of" in refusal(read, "Protection", cell)


@pytest.mark.parametrize(
    "heading", ["Service", "Service type", "Type", "Signal", "Type of service", "Service name"]
)
def test_a_signal_is_read_beside_product_words(read, heading):
    meanings = {
        "10G wave": (10, 1),
        "10G EPL": (10, 1),
        "400G wave": (400, 1),
        "Wavelength service (100 Gb/s)": (100, 1),
        "Ethernet Private Line - 1GE": ("1GE", 1),
        "10G Ethernet circuit": ("10GE", 1),
        "SDH STM-16": ("STM-16", 1),
        "2x100G lambdas": (100, 2),
        "10Gig": (10, 1),
    }
    assert clients(read(heading, *meanings)) == list(meanings.values())
    assert clients(read(f"{heading},Qty", "400G wave,3")) == [(400, 3)]


@pytest.mark.parametrize(
    ("heading", "cells", "line", "field"),
    [
        ("Service", "10GE;E1;Dark fibre;100G wave;100GBASE-LR4;400ZR;10Gig", 3, "id"),
        ("Service", "E1;400GE;Dark fibre", 3, "id"),
        ("Service", "Acme 400G backup", 2, "id"),
        ("Service", "300G wave;300G wave", 2, "ignore"),
        ("Service", "400ZR", 2, "id"),
        ("Product", "Voice;400G wave protected", 3, "ignore"),
        ("Service type", "WAVE-400G-GOLD", 2, "ignore"),
        ("Service type", "10G or 400G wave", 2, "ignore"),
    ],
)
def test_signals_that_cannot_all_be_read_are_refused(read, heading, cells, line, field):
    rows = cells.split(";")
    message = refusal(read, heading, *rows)
    assert f":{line}: " in message and f"{heading}={field}" in message
    assert clients(read(heading, *rows, columns={heading: field})) == [(None, 1)] * len(rows)


@pytest.mark.parametrize(
    "name", ["SVC-10GE-001", "C-100", "Circuit 100", "Wave 10", "Acme 10GE 2", "5G backhaul"]
)
def test_a_true_id_stays_one(read, caplog, name):
    [demand] = read("Service", name)
    assert (demand.id, demand.client, demand.count) == (name, None, 1)
    assert ("every request is of the line rate" in caplog.text) == ("10GE" in name)


def test_descriptions_beside_amounts_keep_their_meaning(read, caplog):
    assert clients(read("Service,gbps", "400G wave,400", "Voice,100")) == [(None, 4), (None, 1)]
    assert clients(read("Service,count", "400G wave,4", "Voice,1")) == [(None, 4), (None, 1)]
    assert caplog.text.count("'Service' has '400G wave' in row 2") == 1


@pytest.mark.parametrize("book", [False, True])
@pytest.mark.parametrize(
    ("headings", "row", "expected"),
    [
        ("Interface,Bandwidth,Qty", "1GE,1G,100", ("1GE", 100)),
        ("Interface,Speed,Qty", "STM-1,155M,200", ("STM-1", 200)),
        ("Interface,Rate (Mb/s),Qty", "FE,100,5", ("FE", 5)),
        ("Interface,Port speed", "8GFC,8G", ("8GFC", 1)),
        ("Service,Client rate", "1GE,4x1G", ("1GE", 4)),
        ("Interface,Service", "1GE,1G EPL", ("1GE", 1)),
    ],
)
def test_a_named_signal_comes_before_its_own_rate(read, caplog, book, headings, row, expected):
    assert clients(read(headings, row, book=book)) == [expected]
    assert "instead" not in caplog.text and "not used" not in caplog.text


def test_a_rate_below_its_interface_stays_in_its_own_row(read, caplog):
    found = read("Interface,Bandwidth,Qty", "1GE,1G,3", "10GE,2G,4", ",10G,5")
    assert clients(found) == [("1GE", 3), (2, 4), (10, 5)]
    assert "'Interface' has '10GE' in row 3" in caplog.text


@pytest.mark.parametrize(
    ("headings", "rows", "figures", "rates"),
    [
        ("Bandwidth", "10G 10G 1G 10G", "31 Gb/s to 400", [10, 10, 1, 10]),
        ("Bandwidth (Mb/s)", "500 100000", "0.5 Gb/s to 100", [0.5, 100]),
        ("Service type,Bandwidth", "10GE,2G 10GE,5G 1GE,500M", "7.5 Gb/s to 300", [2, 5, 0.5]),
    ],
)
def test_rows_that_are_rounded_up_get_one_notice(read, caplog, headings, rows, figures, rates):
    heading = headings.split(",")[-1]
    assert clients(read(headings, *rows.split())) == [(None, 1)] * len(rates)
    found = read(headings, *rows.split(), columns={heading: "client"})
    assert clients(found) == [(rate, 1) for rate in rates]
    [notice] = [message for message in caplog.messages if ": rounded " in message]
    assert figures in notice and f"{heading}=client" in notice


def test_rounding_is_judged_by_the_line_rate_and_only_in_tables(read, caplog, tmp_path):
    read("Bandwidth", "10G", "40G", line_rate=10)
    rwa.load_demands(write(tmp_path, "demands:\n  - {source: A, target: B, gbps: 10}\n"))
    assert ": rounded " not in caplog.text


@pytest.mark.parametrize(
    "heading", ["Ref", "Reference", "Circuit ref", "Order", "Order no.", "Service number", "CCT ID"]
)
def test_unique_references_are_the_ids_of_clients(read, caplog, heading):
    found = read(f"{heading},Service", "1002,100GE", "1003,10GE")
    assert [demand.id for demand in found] == ["1002", "1003"]
    assert f"read the column '{heading}' as id" in caplog.text


@pytest.mark.parametrize(
    ("headings", "rows", "ids"),
    [
        ("Ref,Signal", "R1,10GE R1,10GE", ["A--B", "A--B#2"]),
        ("Ref,Signal,Service", "R1,10GE,10GE", ["R1"]),
        ("Ref,count", "R1,2", ["A--B"]),
        ("Ref,Circuit,Signal", "R1,S1,10GE", ["S1"]),
        ("Order,Circuit ref,Signal", "O1,S1,10GE", ["S1"]),
        ("Ref,10GE,100GE", "R1,1,2", ["R1/10GE", "R1/100GE"]),
    ],
)
def test_references_are_ids_only_where_they_can_be(read, headings, rows, ids):
    assert [demand.id for demand in read(headings, *rows.split())] == ids


@pytest.mark.parametrize(
    ("typo", "meant"),
    [("10GEE", "10GE"), ("1OGE", "10GE"), ("4OOG wave", "400G"), ("OTU44", "OTU4"), ("E1", None)],
)
def test_a_mistyped_signal_gets_the_nearest_one(read, typo, meant):
    message = refusal(read, "Signal", typo)
    assert f"did you mean {meant!r}?" in message if meant else "did you mean" not in message


@pytest.mark.slow
def test_a_long_list_is_read_whole(read):
    rows = (f"S{n},{('10GE', 'OTU4')[n % 2]},2,1+1" for n in range(20_000))
    found = read("Circuit,Service type,Qty,Protection", *rows)
    assert clients(found) == [("10GE", 2), ("OTU4", 2)] * 10_000
