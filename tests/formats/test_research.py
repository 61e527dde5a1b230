import gzip

import pytest

NATIVE = """?SNDlib native format; type: network; version: 1.0
META (
  origin = somebody (unbalanced
)
NODES (
  P ( 1.5 50.0 )  # a comment
  Q ( 2.5 50.0 )
  R ( 2.5 51.0 )
)
LINKS (
  PQ ( P Q ) 0.00 0.00 0.00 0.00 ( 40.00 10.00 )
  QR ( Q R ) 0.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  D1 ( P Q ) 1 2.00 UNLIMITED
  D2 ( Q P ) 1 3.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( PQ )
  )
)
"""
XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://example.org/network"><networkStructure><nodes coordinatesType="geographical">
<node id="P"><coordinates><x>1.5</x><y>50</y></coordinates></node>
<node id="Q"><coordinates><x>2.5</x><y>50</y></coordinates></node>
<node id="R"><coordinates><x>2.5</x><y>51</y></coordinates></node></nodes>
<links>{links}</links></networkStructure><demands>{demands}</demands></network>"""
LINKS = "".join(f'<link id="{a}{b}"><source>{a}</source><target>{b}</target></link>' for a, b in ("PQ", "QR"))
DEMAND = '<demand id="é"><source>Q</source><target>P</target><demandValue> {} </demandValue></demand>'


def with_links(*rows):
    return NATIVE.replace("LINKS (\n", "LINKS (\n" + "".join(f"  {row} ( )\n" for row in rows))


def test_sndlib_native_and_xml_agree(files):
    network, notes = files.read({"n.txt": NATIVE})
    assert network.geometry == "geographic" and network.demands == (("P", "Q", 5),)
    assert network.links[1].cost == network.links[1].length == pytest.approx(111.195, abs=1e-3)
    assert "--coordinates planar" in notes[0] and "every setup cost is zero" in notes[1]
    assert (
        files.network({"n.xml": XML.format(links=LINKS, demands=DEMAND.format(5)).encode("latin-1")})
        == network
    )


def test_sndlib_pixels_are_planar_unless_overruled(files):
    pixels = {"n.txt": NATIVE.replace(".5 ", ".0 ")}
    assert files.network(pixels).links[0].length == 1
    assert files.network(pixels, coordinates="geographic").sites[0].lat == 50
    assert files.network({"n.txt": NATIVE}, coordinates="planar").sites[0].x == 1.5


def test_sndlib_directions_fold_but_parallel_links_stay(files):
    assert len(files.network({"n.txt": with_links("QP ( Q P ) 0 0 0 0", "RQ ( R Q ) 0 0 0 0")}).links) == 2
    parallel = files.network({"n.txt": with_links("QP ( Q P ) 0 0 0 7")})
    assert [x.cost for x in parallel.links] == [7, 0, 0]


def test_a_demand_matrix_replaces_or_adds(files):
    matrix = {"m.xml": XML.format(links="", demands=DEMAND.format(7)).replace("51", "52")}
    assert files.network({**matrix, "n.txt": NATIVE}).demands[0].volume == 12
    assert files.network({"n.txt": NATIVE}, demands="m.xml").demands[0].volume == 7
    files.write({"m.xml": XML.format(links="", demands="")})
    assert "m.xml: holds no demands." in files.read({"n.txt": NATIVE}, demands="m.xml").notes


def test_sndlib_errors_name_the_line(files):
    problems = files.problems({"n.txt": NATIVE.replace("2.00", "two").replace("( Q R )", "( Q S )")[:-3]})
    assert [p.split(":")[0] for p in problems] == ["n.txt", "n.txt, line 12", "n.txt, line 15"]


def test_tsplib_coordinates_keep_their_rounding(files):
    text = (
        "NAME : t\nTYPE : TSP (by someone)\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : CEIL_2D\nNODE_COORD_SECTION\n"
    )
    text += "001 0 0\n2 1.0e+00 1\n3 0 0\nGTSP_SET_SECTION:\n1 2 -1\n2 1\n3 -1\n"
    network = files.network({"t.gz": gzip.compress(text.encode())})
    assert list(network.index) == ["1", "2", "3"] and network.distances(0, 1) == 2
    assert [s.properties["cluster"] for s in network.sites] == [2, 1, 2]
    assert "has 3 sites" in files.problems({"t": text.replace(": 3", ": 4")})[0]


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 12 13 14 12 0\n23 24 13 23 0 34 14 24 34 0"),
        ("UPPER_ROW", "12 13 14 23\n24 34"),
        ("LOWER_COL", "12 13 14 23 24 34"),
        ("LOWER_ROW", "12 13 23 14 24 34"),
        ("UPPER_COL", "12 13 23 14 24 34"),
        ("UPPER_DIAG_ROW", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_ROW", "0 12 0 13 23 0 14 24 34 0"),
        ("UPPER_DIAG_COL", "0 12 0 13 23 0 14 24 34 0"),
    ],
)
def test_tsplib_matrices(files, layout, numbers):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    text += f"EDGE_WEIGHT_SECTION\n{numbers}\n"
    network = files.network({"t.tsp": text + "DISPLAY_DATA_SECTION\n1 5 6\nEOF\n"})
    assert len(network.links) == 6 and all(x.length == int(x.a + x.b) for x in network.links)
    assert network.sites[0].position is None and network.sites[0].properties["display_y"] == 6
    assert "numbers, but there are" in files.problems({"t.tsp": text + "9"})[0]


def test_an_asymmetric_tsplib_matrix_is_refused(files):
    text = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    text += "EDGE_WEIGHT_SECTION\n0 1\n2 0"
    assert "line 6: the distance 1–2 differs by direction" in files.problems({"t.atsp": text})[0]
