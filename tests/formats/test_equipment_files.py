"""Equipment as YAML, tables and GNPy libraries."""

import json
import shutil
from pathlib import Path

import pytest
from format_samples import workbook, write

import rwa
from rwa.physics import installation

EQUIPMENT = rwa.Equipment(
    (rwa.Mode("100G", 100, 37.5, 3000), rwa.Mode("400G", 400, 75, None, 21.5, 2.5)), 2
)
YAML = """margin_db: 2
modes:
  - {id: 100G, gbps: 100, ghz: 37.5, max_km: 3000}
  - {name: 400G, rate: 0.4 Tb/s, width: 75 GHz, osnr: 21.5 dB, cost: 2.5}
"""
TABLE = """Mode,Rate (Gb/s),Width (GHz),Reach (km),Required OSNR (dB),Cost,Margin
100G,100,37.5,3000,,1,2
400G,400,75,,21.5,2.5,2
"""
BOOK = workbook(Modes=[line.split(",") for line in TABLE.splitlines()])
SLOTS = "format,gbps,slots,max_km,gsnr,price,margin\n100G,100,3,3000,-,1,2\n400G,400,6,,21.5,$2.5,"


@pytest.fixture
def examples():
    return Path(pytest.importorskip("gnpy").__file__).parent / "example-data"


@pytest.mark.parametrize(
    "content",
    [YAML, TABLE, TABLE.replace(",", ";").replace(".", ","), SLOTS, BOOK],
    ids=["yaml", "csv", "semicolons", "slots", "xlsx"],
)
def test_each_form_gives_the_same_modes(tmp_path, content):
    assert rwa.load_equipment(write(tmp_path, content)) == EQUIPMENT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (YAML.replace("max_km", "max_kn"), ":3: unknown key 'max_kn'; did you mean 'max_km'"),
        (YAML.replace("ghz: 37.5, ", ""), ":3: ghz is missing"),
        (YAML.replace("400G", "100G"), ":4: repeated mode id '100G'"),
        (TABLE.replace("75", "wide"), ":3: ghz must be a number, not 'wide GHz'|not 'wide'"),
        (TABLE.replace("2.5,2", "2.5,3"), ":3: margin_db is one figure for all modes"),
        ("mode,gbps,km\na,100,80\n", ":1: .* none of mode, gbps, km gives ghz"),
        ("links:\n  - {source: A, target: B}\n", "not equipment"),
        ("modes: []\n", "there are no modes"),
    ],
)
def test_faults_are_named(tmp_path, content, message):
    with pytest.raises(rwa.InputError, match=message):
        rwa.load_equipment(write(tmp_path, content))


def test_a_column_that_is_not_used_is_named(tmp_path, caplog):
    rwa.load_equipment(write(tmp_path, "mode,gbps,ghz,Baud\na,100,50,32\n"))
    assert "columns that are not used: Baud" in caplog.text


def test_without_gnpy_a_library_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "find_spec", lambda name: None)
    with pytest.raises(rwa.InputError, match=r"pip install 'rwa\[gnpy\]'"):
        rwa.load_equipment(write(tmp_path, '{"Transceiver": []}'))


def test_a_gnpy_library_plain_and_as_yang(tmp_path, examples):
    from gnpy.tools.convert_legacy_yang import legacy_to_yang

    from rwa.physics.loading import load_library

    plain = examples / "eqpt_config.json"
    with pytest.raises(rwa.InputError, match="--transceiver: 'vendorA_trx-type1', 'Voyager'"):
        rwa.load_equipment(plain)
    yang = write(tmp_path, json.dumps(legacy_to_yang(json.loads(plain.read_bytes()))))
    for file in plain, yang:
        equipment = rwa.load_equipment(file, transceiver="Voyager")
        assert equipment.by_id["mode 3"] == rwa.Mode("mode 3", 300, 62.5, None, 18, 1)
        assert equipment.margin_db == load_library(equipment.library)["SI"]["default"].sys_margins


def test_a_gnpy_library_takes_its_amplifier_files_along(tmp_path, examples):
    from rwa.physics.loading import load_library

    text = (examples / "eqpt_config.json").read_text().replace("Juniper-BoosterHG.json", "own.json")
    file = write(tmp_path, text)
    with pytest.raises(rwa.InputError, match=r"input:\d+: the amplifier file 'own\.json' is not"):
        rwa.load_equipment(file, transceiver="Voyager")
    shutil.copy(examples / "Juniper-BoosterHG.json", tmp_path / "own.json")
    equipment = rwa.load_equipment(file, transceiver="Voyager")
    (tmp_path / "own.json").unlink()
    assert load_library(equipment.library)["Edfa"]["Juniper_BoosterHG"].nf_fit_coeff
