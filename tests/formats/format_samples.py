"""Small files in every format, and helpers to write and read them."""

import io
import json
from itertools import pairwise

import openpyxl
import pytest

from rwa import InputError

TOPOLOGY = """\
name: Alps
capacity: 40
nodes:
  - {id: Zürich, lat: 47.37, lon: 8.54}
  - {id: Genève, lat: 46.2, lon: 6.14}
  - München
  - St Gallen
links:
  - {source: Zürich, target: Genève, km: 280.5, srlg: [duct-7]}
  - {source: Zürich, target: München, km: 310}
  - {source: München, target: St Gallen, km: 225.25, fibres: 2, reserved: [1, "5-8"]}
  - {id: west, source: St Gallen, target: Genève, km: 360, capacity: 16}
"""
DEMANDS = """\
direction: duplex
line_rate_gbps: 100
demands:
  - {source: Zürich, target: Genève, count: 3}
  - {id: video, source: München, target: Genève, gbps: 250, priority: 2, protection: link}
  - {source: St Gallen, target: Zürich, max_km: 900, max_hops: 3, via: [München], avoid: [west]}
"""
LINK_LIST = """\
source,target,km,capacity,fibres
Zürich,Genève,280.5,40,1
Zürich,München,310,40,1
München,St Gallen,225.25,40,2
St Gallen,Genève,360,16,1
"""
DEMAND_LIST = """\
source,target,count,max_km
Zürich,Genève,3,400.5
München,Genève,12,
St Gallen,Zürich,1,900
"""
MATRIX = """\
,Zürich,Genève,München
Zürich,0,3,1
Genève,3,0,4
München,1,4,0
"""
INVENTORY = """\
demand,role,wavelength,path
video,working,3,München > Zürich > Genève
video,backup,4,München > St Gallen > Genève
"""
SNDLIB = """\
?SNDlib native format; type: network; version: 1.0
# network channel
NODES (
  London ( -0.1278 51.5074 )
  Paris ( 2.3522 48.8566 ) () ()
  Lille ( 3.06 50.63 )
)
LINKS (
  L1 ( London Paris ) 0.00 0.00 0.00 1.00 ( 155.00 1.00 )
  L2 ( Paris Lille ) 0.00 0.00 0.00 1.00 ( )
)
DEMANDS (
  D1 ( London Lille ) 1 250.00 UNLIMITED
  D2 ( Paris Lille ) 2 100.00 1
)
ADMISSIBLE_PATHS (
  D1 (
    P0 ( L1 L2 )
  )
)
"""
SNDLIB_XML = """\
<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="pixel">
   <node id="Köln"><coordinates><x>16.5</x><y>20.5</y></coordinates></node>
   <node id="Bonn"><coordinates><x>47.5</x><y>42.5</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>Köln</source><target>Bonn</target></link>
   <link id="L2"><source>Köln</source><target>Bonn</target></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>Bonn</source><target>Köln</target><demandValue>250000</demandValue>
  </demand>
 </demands>
</network>
"""
GML = """\
graph [
  label "Zoo"
  node [ id 0 label "NO" Longitude 10.75 Latitude 59.91 ]
  node [ id 1 label "Hub" Country "A &amp; B" ]
  node [ id 2 label "Hub" graphics [ x 1.0 y 2.0 ] ]
  node [ id 3 label "Alone" ]
  edge [ source 0 target 1 id "e1" ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 2 ]
]
"""
GRAPHML = """\
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
 <key id="d0" for="edge" attr.name="km"><default>80</default></key>
 <key id="d1" for="node" attr.name="label"/>
 <graph edgedefault="directed">
  <node id="0"><data key="d1">A</data></node>
  <node id="1"><data key="d1">B</data></node>
  <node id="C"/>
  <edge source="0" target="1"><data key="d0">10</data></edge>
  <edge source="1" target="0"><data key="d0">12</data></edge>
  <edge source="1" target="C"/>
 </graph>
</graphml>
"""
NODE_LINK = json.dumps(
    {
        "directed": False,
        "graph": {"name": "pair", "demands": {"0": {"1": 150.0}, "1": {"0": 250.0}}},
        "nodes": [{"id": 0, "name": "A", "pos": [4.9, 52.4]}, {"id": 1, "pos": [4.4, 50.9]}],
        "edges": [{"source": 0, "target": 1, "dist": 0}],
    }
)
NET2PLAN = """\
<network name="two layers" version="5">
 <node id="2" name="A" xCoord="0.0" yCoord="0.0"/>
 <node id="3" name="B" xCoord="0.0" yCoord="0.0"/>
 <layer id="20" name="IP" isDefaultLayer="true">
  <link id="21" originNodeId="2" destinationNodeId="3" capacity="100.0" lengthInKm="1.0"/>
 </layer>
 <layer id="1" name="WDM" demandTrafficUnitsName="Gbps">
  <link id="4" originNodeId="2" destinationNodeId="3" capacity="40.0" lengthInKm="55.5"/>
  <link id="5" originNodeId="3" destinationNodeId="2" capacity="40.0" lengthInKm="55.5"/>
  <demand id="6" ingressNodeId="2" egressNodeId="3" offeredTraffic="300.0"
          intendedRecoveryType="PROTECTION_REVERT"/>
 </layer>
 <srg id="9" nodes="" links="5"/>
</network>
"""
MIN_RWA = "3 4 3\n0 1\n1 0\n1 2\n2 1\n0 2\n2 0\n0 2\n"
EDP = "3 2\n1 2 7\n2 3 9\n2\n1 3\n3 1\n"


def _gnpy_network():
    """Two ROADMs joined by two parallel lines, one of which has an amplifier."""
    elements = [
        {"uid": f"{prefix} {site}", "type": kind}
        for prefix, kind in (("trx", "Transceiver"), ("roadm", "Roadm"))
        for site in "AB"
    ]
    chains = [["trx A", "roadm A", "trx A"], ["trx B", "roadm B", "trx B"]]
    for a, b in "AB", "BA":
        for uid, length, unit in ("1", 40, "km"), ("2", 30_000, "m"), ("3", 95, "km"):
            params = {"length": length, "length_units": unit}
            elements.append({"uid": a + uid, "type": "Fiber", "params": params})
        elements.append({"uid": f"amp {a}", "type": "Edfa"})
        chains.append([f"roadm {a}", a + "1", f"amp {a}", a + "2", f"roadm {b}"])
        chains.append([f"roadm {a}", a + "3", f"roadm {b}"])
    pairs = [pair for chain in chains for pair in pairwise(chain)]
    return {"elements": elements, "connections": [{"from_node": a, "to_node": b} for a, b in pairs]}


def _hop(index, uid, usage):
    hop = {"node-id": uid, "hop-type": "STRICT"}
    return {"index": index, "explicit-route-usage": f"route-{usage}-ero", "num-unnum-hop": hop}


GNPY_NETWORK = json.dumps(_gnpy_network(), indent=1)
GNPY_SERVICES = json.dumps(
    {
        "path-request": [
            {
                "request-id": "7",
                "source": "trx A",
                "destination": "trx B",
                "path-constraints": {
                    "te-bandwidth": {"path_bandwidth": "250000000000.0", "max-nb-of-channel": 80}
                },
                "explicit-route-objects": {
                    "route-object-include-exclude": [
                        _hop(0, "roadm A", "include"),
                        _hop(1, "amp A", "exclude"),
                    ]
                },
            }
        ],
        "synchronization": [{"svec": {"request-id-number": ["7"]}}],
    }
)


def write(folder, content, name="input"):
    """Write text or bytes. By default the name has no extension, so only content can count."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def workbook(**sheets):
    """An xlsx file from lists of rows, or from CSV text whose numbers become numeric cells."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        if isinstance(rows, str):
            rows = [line.split(",") for line in rows.splitlines()]
            rows = [[float(c) if c[:1].isdigit() else c or None for c in row] for row in rows]
        for row in rows:
            sheet.append(row)
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()


def refusal(load, *arguments, **options):
    """The text of the error that a call must raise."""
    with pytest.raises(InputError) as caught:
        load(*arguments, **options)
    return str(caught.value)
