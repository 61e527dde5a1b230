import gzip
import io
import json
import random
import re
import zipfile
from contextlib import suppress

import pytest

from hrnplatform.formats import limits, xml_text
from hrnplatform.formats.network_json import network_from_dict, network_to_dict
from hrnplatform.formats.template import template_workbook
from hrnplatform.model.errors import InputError
from tests.formats.graphs.test_graphs import ZOO
from tests.formats.maps.test_maps import KML, A, B, C, collection, line, point
from tests.formats.tables.test_delimited import CLEAN
from tests.formats.test_research import DEMAND, LINKS, NATIVE, XML


@pytest.mark.parametrize(
    "text",
    ['{"sites":' + "[" * 10**5, "<kml>" + "<a>" * 10**5, "graph [ " * 10**5],
    ids=["JSON", "XML", "GML"],
)
def test_deep_nesting_is_refused(files, text):
    assert "nested deeper than the limit of 100" in files.problems({"deep": text})[0]


def test_brackets_in_text_are_no_nesting(files):
    name = '\\"' + "[" * 200
    assert files.network({"n.json": json.dumps({"sites": [{"id": name}]})}).sites[0].id == name


def test_sizes_are_limited_before_and_after_unpacking(files, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    big, packed = CLEAN.encode() * 1000, io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", big)
    assert "holds more than the limit" in files.problems({"a": big})[0]
    assert "unpacks to more than the limit" in files.problems({"b": packed.getvalue()})[0]
    assert "unpacks to more than the limit" in files.problems({"c": gzip.compress(big)})[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"<kml>{'<a/>' * 500}</kml>", "more than the limit of 500 elements"),
        (f"<kml><a/>{'<a>' * 100}", "nested deeper"),
        ("<kml><a/><b></kml>", "mismatched tag"),
        ("<svg><a/></svg>", "<svg>"),
        (f"<!DOCTYPE svg [<!-- {'-+' * 20_000} -->]><svg><a/></svg>", "<svg>"),
        ("<!-- nothing -->", "no element found"),
    ],
    ids=range(6),
)
def test_xml_is_refused_before_any_of_its_tree_is_built(files, monkeypatch, text, cause):
    monkeypatch.setattr(limits, "MAX_ELEMENTS", 500)
    monkeypatch.delattr(xml_text, "_Tree")
    assert cause in files.problems({"file": text})[0]


def test_json_is_refused_by_its_count_of_objects(files, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ELEMENTS", 500)
    assert "more than the limit of 500 objects" in files.problems({"f": json.dumps([{}] * 501)})[0]


def test_reading_stops_in_a_file_that_is_all_problems(files):
    problems = files.problems({"s.csv": "id,x,y\n" + "A,east,north\n" * limits.MAX_PROBLEMS})
    assert problems[:2] == ["s.csv: stopped after 10,000 problems", "s.csv, row 2: x is 'east', not a number"]
    assert len(problems) == limits.MAX_PROBLEMS + 1


def test_a_huge_stated_matrix_is_refused_at_once(files):
    text = "DIMENSION: 999999999\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    assert "larger than the limit" in files.problems({"t": text})[0]


@pytest.mark.parametrize("entity", ['"aaaa"', 'SYSTEM "beside.txt"'])
def test_entities_are_not_expanded(files, entity):
    files.write({"beside.txt": "private"})
    text = KML.replace("<kml", f"<!DOCTYPE kml [<!ENTITY e {entity}>]><kml").replace("Q&nbsp;", "&e;")
    assert "declares the XML entity 'e'" in files.problems({"m.kml": text})[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7", "a PDF document"),
        (b"<!DOCTYPE html><html>", "a web page"),
        (b"<svg/>", "<svg>"),
        (b'{"a": 1}', "its keys are 'a'"),
        (b'{"sites": [],}', "a comma stands before"),
        (b'// note\n{"sites": []}', "comments"),
        (template_workbook()[:900], "cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be read as a workbook"),
    ],
    ids=range(9),
)
def test_other_files_are_named_for_what_they_are(files, content, cause):
    assert cause in files.problems({"file": content})[0]


SAMPLES = [
    CLEAN,
    'a,b,length,wkt\nA,B,1,"LINESTRING (0 0, 1 1)"\nB,C,2,\n',
    ",A,B\nA,0,1\nB,2,0\n",
    NATIVE,
    XML.format(links=LINKS, demands=DEMAND.format(1)),
    ZOO,
    KML,
    collection(
        A, B, C, line((0, 0), (2, 0), cost=1), line((1, 1), (1, 0), (1, 0), **{"from": "C", "to": "A"})
    ),
    '{"sites": [{"id": "A", "x": 1, "y": 2}, {"id": "B"}], '
    '"links": [{"a": "A", "b": "B", "length": 1, "shape": [[1, 2]]}]}',
    '{"nodes": [{"id": 0, "pos": [1, 2]}, {"id": 1}], "edges": [{"source": 0, "target": 1}], '
    '"graph": {"demands": {"0": {"1": 2}}}}',
    "site,sector,utm x,utm y,utm zone\nA,1,500000,5000000,32U\nA,2,500000,5000000,32U\n",
    "id,lat_deg,lat_min,lat_dir,lon\nA,1,30,N,2-30-00 E\n",
    collection(
        A, B, C, point("A", 3, 3), line((0, 0), (1, 0), (2, 0), a="A", b="B"), line((0, 0), (1, 0), (1, 1))
    ),
    '{"networks": [{"nodes": [{"id": "1", "location": {"type": "Point", "coordinates": [1, 2]}}, '
    '{"id": "2"}], '
    '"spans": [{"start": "1", "end": {"id": "2"}, "route": '
    '{"type": "LineString", "coordinates": [[1, 2], [3, 4]]}}]}]}',
    '{"elements": [{"uid": "A", "type": "Roadm"}, {"uid": "f", "type": "Fiber", "params": {"length": 1}}, '
    '{"uid": "B", "type": "Roadm"}], "connections": [{"from_node": "A", "to_node": "f"}, '
    '{"from_node": "f", "to_node": "B"}]}',
    '{"data": {"nodes": [{"id": 0}, {"id": 1}], "graph": [["a", 1]], '
    '"adjacency": [[{"id": 1}], [{"id": 0}]]}}',
    '{"A": {"B": 1}, "B": ["A"]}',
    "DIMENSION: 2\nEDGE_WEIGHT_TYPE: ATT\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nGTSP_SET_SECTION\n1 1 2 -1\n",
]
ROUNDS = 60
TOKEN = re.compile(r"""\[[^][{}]*\]|"[^"\n]*"|[\w.-]+|\s+|.""")
SPARE = [
    "",
    "null",
    "true",
    "[]",
    "{}",
    '""',
    '"x"',
    "-1",
    "0",
    "1e999",
    "NaN",
    "9" * 400,
    "[[1]]",
    "²",
    "\n",
    ",",
]


def damaged(text, rng):
    tokens = TOKEN.findall(text)
    for _ in range(rng.randint(1, 2)):
        tokens[rng.randrange(len(tokens))] = rng.choice(rng.choice((SPARE, SPARE, tokens)))
    return "".join(tokens)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
def test_a_damaged_file_gives_a_sound_network_or_an_input_error(files, sample):
    rng = random.Random(0)
    for _ in range(ROUNDS):
        network = None
        with suppress(InputError):
            network = files.network({"file": damaged(sample, rng)})
        if network:
            assert (
                network_from_dict(json.loads(json.dumps(network_to_dict(network), allow_nan=False)))
                == network
            )
