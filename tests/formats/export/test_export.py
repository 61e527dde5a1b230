"""Each export is read back by a library that had no part in writing it, and by our own import."""

import csv
import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import fastkml
import geojson
import igraph
import pytest
from fastkml.utils import find_all
from python_calamine import CalamineWorkbook

from hrnplatform.analysis.assumptions import Assumptions
from hrnplatform.formats.design_json import read_design
from hrnplatform.formats.export import workbook
from hrnplatform.formats.read import read
from hrnplatform.model.errors import InputError
from hrnplatform.workflows.export import EXTENSIONS, Export
from tests.support.designs import KINDS, MARKUP, bridged_design, random_design

FORMULAS = ("=1+1", "'=x", "-5", "@Köln", "#N/A", "007")


@pytest.fixture
def exported(tmp_path):
    def written(design, extension, **options):
        Export([path := tmp_path / f"design{extension}"], **options).write(design)
        return path

    return written


def moved(design, **places):
    sites = [replace(s, **places.get(s.id, {})) for s in design.network.sites]
    return replace(design, network=replace(design.network, sites=tuple(sites)))


def test_geojson_follows_the_bends_of_ducts(exported):
    collection = geojson.loads(exported(bridged_design(MARKUP), ".geojson").read_text("utf-8"))
    assert collection.is_valid
    sites = [x for x in collection.features if x.properties["kind"] == "site"]
    assert [x.properties["id"] for x in sites] == list(MARKUP)
    assert sites[2].geometry.coordinates == [9, 51]
    assert (sites[2].properties["role"], sites[2].properties["own_role"]) == ("hub", "pop")
    there, back = (x.geometry.coordinates for x in collection.features if x.properties.get("level") == 1)
    assert there == back[::-1] == [[9, 51], [9.5, 51.3], [10.5, 51.4], [11, 51]]


def test_geojson_is_cut_at_the_antimeridian_and_needs_no_positions(exported):
    design = moved(bridged_design(), A={"lon": 179}, B={"lon": -179}, F={"lon": None, "lat": None})
    features = {
        x.properties.get("id"): x for x in geojson.loads(exported(design, ".geojson").read_text()).features
    }
    assert features["AB"].geometry.coordinates == [[[179, 50], [180, 51]], [[-180, 51], [-179, 52]]]
    assert features["F"].geometry is features["EF"].geometry is None


def test_a_geopackage_holds_layers_and_reads_back(exported):
    design = moved(bridged_design(MARKUP), **{MARKUP[0]: {"properties": {"FID": "x", "Role": 2}}})
    path = exported(design, ".gpkg")
    with closing(sqlite3.connect(path)) as database:
        layers = dict(database.execute("SELECT table_name, srs_id FROM gpkg_geometry_columns"))
        sites = database.execute("SELECT id, own_FID FROM sites").fetchall()
    assert layers == {"sites": 4326, "ducts": 4326, "design_links": 4326}
    assert sites == [(MARKUP[0], "x"), *((id, None) for id in MARKUP[1:])]
    network, original = read(path).network, design.network
    assert [(s.id, s.position) for s in network.sites] == [(s.id, s.position) for s in original.sites]
    assert [replace(x, properties={}) for x in network.links] == [
        replace(x, properties={}) for x in original.links
    ]
    assert network.demands == original.demands


def test_a_planar_geopackage_stays_planar(exported):
    small = {id: {"x": k, "y": k % 2, "lat": None, "lon": None} for k, id in enumerate("ABCDEF")}
    network = read(exported(moved(bridged_design(), **small), ".gpkg")).network
    assert network.geometry == "planar" and network.sites[3].position == (3, 1)


@pytest.mark.parametrize("extension", [".xlsx", ".geojson"])
def test_parallel_ducts_that_run_opposite_ways_read_back_as_two(exported, extension):
    design = bridged_design()
    first = design.network.links[0]
    links = (*design.network.links, replace(first, id="back", a=first.b, b=first.a))
    design = replace(design, network=replace(design.network, links=links))
    assert [x.id for x in read(exported(design, extension)).network.links] == [x.id for x in links]


def test_kml(exported):
    document = fastkml.KML.parse(exported(bridged_design((*MARKUP[:5], "\x1b")), ".kml"))
    folders = {folder.name: folder.features for folder in find_all(document, of_type=fastkml.Folder)}
    assert {name: len(marks) for name, marks in folders.items()} == {
        "Sites": 6,
        "backbone": 2,
        "R1": 3,
        "R2": 3,
        "Ducts": 7,
    }
    assert [mark.name for mark in folders["Sites"]] == [*MARKUP[:5], "␛"]
    assert folders["backbone"][0].geometry.coords == ((9, 51), (9.5, 51.3), (10.5, 51.4), (11, 51))
    assert "ffb27200" in {style.color for style in find_all(document, of_type=fastkml.LineStyle)}


def test_a_workbook_keeps_text_as_text(exported):
    path = exported(bridged_design(FORMULAS), ".xlsx", assumptions=Assumptions(ring_rates=(40, 400)))
    book = CalamineWorkbook.from_path(path)
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert [row[0] for row in sheets["Sites"][1:]] == list(FORMULAS)
    assert ["cost", pytest.approx(bridged_design().cost)] in sheets["Summary"]
    assert sheets["Failures"][1][:3] == ["duct", "bridge", 110]
    assert [row[-1] for row in sheets["Materials"][1:]] == [400, 40, 40]
    assert len(sheets["Availability"]) == 4


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(exported, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 4)
    book = CalamineWorkbook.from_path(exported(bridged_design(), ".xlsx"))
    assert [row[0] for row in book.get_sheet_by_name("Sites 2").to_python()] == ["id", "E", "F"]


def test_csv_guards_text_and_leaves_numbers_alone(exported):
    with exported(moved(bridged_design(FORMULAS), **{"007": {"lon": -13.0}}), ".csv").open(
        encoding="utf-8-sig"
    ) as file:
        rows = list(csv.DictReader(file))
    assert [row["id"] for row in rows] == ["'=1+1", "''=x", "'-5", "'@Köln", "#N/A", "007"]
    assert (rows[5]["lon"], rows[5]["group"], rows[5]["order"]) == ("-13.0", "R2", "3")


def test_graphml(exported):
    names = (*MARKUP[:4], "E", "東京")
    design = bridged_design(names)
    graph = igraph.Graph.Read_GraphML(str(exported(design, ".graphml")))
    assert graph.vs["group"] == ["R1"] * 3 + ["R2"] * 3
    assert graph.vs["id"] == list(names)
    assert (graph.ecount(), sum(graph.es["length"]), graph["cost"]) == (8, 700, design.cost)


@pytest.mark.parametrize("extension", [".csv", ".xlsx", ".geojson", ".kml", ".graphml"])
def test_our_import_reads_it_again(exported, extension):
    design = bridged_design(FORMULAS)
    network = read(exported(design, extension)).network
    assert [(s.id, s.position) for s in network.sites] == [(s.id, s.position) for s in design.network.sites]
    if extension in (".xlsx", ".geojson", ".kml"):
        assert [(x.id, x.a, x.b, x.length) for x in network.links] == [
            (x.id, x.a, x.b, x.length) for x in design.network.links
        ]
    if extension == ".xlsx":
        assert network.demands == design.network.demands


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_design_in_every_format(exported, kind):
    design = random_design(0, kind)
    paths = {extension: exported(design, extension) for extension in EXTENSIONS if extension != ".kml"}
    links = sum(len(group.links) for group in design.groups)
    features = json.loads(paths[".geojson"].read_text("utf-8"))["features"]
    assert sum(feature["properties"]["kind"] == "link" for feature in features) == links
    assert igraph.Graph.Read_GraphML(str(paths[".graphml"])).ecount() == links
    assert ("Routes" in CalamineWorkbook.from_path(paths[".xlsx"]).sheet_names) == (kind == "mesh")
    again = read_design(paths[".json"])
    assert (again.problem, again.layout, again.cost) == (design.problem, design.layout, design.cost)


@pytest.mark.parametrize(
    ("extension", "options", "cause"),
    [
        (".kml", {}, "KML needs latitudes"),
        (".xls", {}, "did you mean '.xlsx'"),
        (".html", {}, "hrn report"),
        (".csv", {"table": "duct"}, "did you mean 'ducts'"),
        (".svg", {"table": "ducts"}, "--table applies to .csv"),
        (".svg", {"assumptions": Assumptions(repair_hours=1)}, "apply to .xlsx"),
    ],
)
def test_refusals_write_nothing(exported, tmp_path, extension, options, cause):
    with pytest.raises(InputError, match=cause):
        exported(bridged_design(geographic=False), extension, **options)
    assert not list(tmp_path.iterdir())
