"""A UTM zone's central meridian is at easting 500,000, so these positions need no library to check."""

import networkx as nx
import pytest

from hrnplatform.formats.read import from_networkx
from hrnplatform.model.errors import InputError
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from tests.formats.maps.test_maps import collection, line, point

TOWNS = "id,lat,lon\nP,50.1,8.6\nQ,50.2,8.8\nR,50.0,8.7\nS,49.9,8.5\n"
NORTHING_45 = 4982950.4


def degrees(network):
    return [(round(site.lon, 4), round(site.lat, 4)) for site in network.sites]


def test_a_declared_system_is_converted_and_planar_keeps_it(files):
    features = point("A", 500000, 0), point("B", 500000, 9996), line((500000, 0), (500000, 9996))
    drawn = {"m.json": collection(*features, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}})}
    network, notes = files.read(drawn)
    assert degrees(network)[0] == (9, 0) and network.links[0].length == pytest.approx(10, rel=0.01)
    assert "the km, not the metre" in notes[0] and "--coordinates planar" in notes[0]
    assert files.network(drawn, coordinates="planar").links[0].length == 9996
    assert "--crs changes nothing" in files.notes(drawn, crs="EPSG:32633")


@pytest.mark.parametrize(
    ("table", "crs"),
    [
        (f"id,x,y\nA,500000,{NORTHING_45}", "EPSG:32633"),
        (f"id,lon,lat\nA,500000,{NORTHING_45}", 32633),
        (f"id,wkt\nA,SRID=32633;POINT (500000 {NORTHING_45})", None),
        (f"id,Easting (UTM 33N),Northing\nA,500000,{NORTHING_45}", None),
        (f"id,UTM\nA,33T 500000mE {NORTHING_45}mN", None),
        (f"id,x,y,EPSG\nA,500000,{NORTHING_45},32633", None),
    ],
)
def test_the_system_of_a_table(files, table, crs):
    assert degrees(files.network({"s.csv": table}, crs=crs)) == [(15, 45)]


def test_utm_zones_by_hemisphere_or_band(files):
    north, south = f"500000,{NORTHING_45}", f"500000,{1e7 - NORTHING_45}"
    table = f"id,easting,northing,zone\nA,{north},31N\nB,{north},32T\nC,{south},33S\nD,{south},34G\n"
    assert degrees(files.network({"s.csv": table})) == [(3, 45), (9, 45), (15, -45), (21, -45)]
    assert files.network({"s.csv": "id,x,y,utm zone\nA,500000,4000000,30S\n"}).sites[0].lat > 36
    assert files.network({"s.csv": "id,x,y,zone,hemisphere\nA,500000,4000000,18,S\n"}).sites[0].lat < -54
    assert "row 2: the zone 18S could be" in files.problems({"s.csv": "id,x,y,utm zone\nA,5e5,4e6,18S\n"})[0]
    assert files.network({"s.csv": "id,x,y,zone\nA,5,7,1\n"}).sites[0].properties == {"zone": 1}


def test_a_graph_in_feet_has_its_lengths_in_feet():
    graph = nx.Graph(crs="EPSG:2263")
    graph.add_nodes_from([("A", {"x": 1e6, "y": 2e5}), ("B", {"x": 1e6, "y": 2.1e5})])
    graph.add_edge("A", "B", length=12000)
    assert from_networkx(graph).network.links[0].length == pytest.approx(3.6576, abs=1e-4)


@pytest.mark.parametrize("crs", ["EPSG:1", "+proj=utm +zone=32 +nadgrids=beside.gsb"])
def test_a_system_that_is_unknown_or_names_a_file_is_not_used(files, crs):
    assert "is no known coordinate system" in files.problems({"s.csv": TOWNS}, crs=crs)[0]
    network, notes = files.read({"m.json": collection(point("A", 500000, 0), crs=crs)})
    assert network.geometry == "planar" and "Set --crs" in notes[0]


def test_angles_in_several_columns(files):
    table = "id,lat_deg,lat_min,lat_sec,lat_dir,long_deg,long_min,long_sec,long_dir\nA,33,30,36,S,70,45,0,W\n"
    (site,) = files.network({"s.csv": table}).sites
    assert (site.position, site.properties) == (pytest.approx((-70.75, -33.51)), {})
    assert degrees(files.network({"s.csv": "id,lat,NS,lon,EW\nA,1.5,S,2.5,E\n"})) == [(2.5, -1.5)]
    short = "id,lat_d,lat_m,lat_s,Longitude (°W)\nA,1,30,36,2.5\n"
    assert degrees(files.network({"s.csv": short})) == [(-2.5, 1.51)]


def test_longitudes_may_count_on_beyond_180(files):
    assert degrees(files.network({"s.csv": "id,lat,lon\nA,-17,178\nB,-14,188.2\n"})) == [
        (178, -17),
        (-171.8, -14),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [("0,0", "0, 0"), ("8.6,50.0", "swapped"), ("50.0,-8.6", "longitude has the wrong sign")],
)
def test_a_stray_position_is_named(files, row, cause):
    (note,) = files.read({"s.csv": f"{TOWNS}Depot,{row}\n"}).notes
    assert cause in note and "'Depot' (s.csv, row 6)" in note
    assert files.read({"s.csv": f"{TOWNS}Lisbon,38.7,-9.1\n"}).notes == ()


def test_a_blank_position_names_its_row_and_the_flag(files):
    sites = {"s.csv": f"{TOWNS}Depot,,\n"}
    network, (note,) = files.read(sites)
    assert "'Depot' (s.csv, row 6)" in note and "--skip-unplaced" in note
    with pytest.raises(InputError, match="--skip-unplaced"):
        Problem.of(network, Options())
    (problem,) = files.problems({**sites, "links.csv": "a,b\nP,Q\nP,Depot\n"})
    assert "'Depot' has none in s.csv, row 6" in problem and "--skip-unplaced" in problem


def test_unplaced_sites_can_be_skipped_with_all_that_names_them(files):
    tables = {
        "s.csv": f"{TOWNS}Depot,,\nHalf,50,\nZero,0,0\n",
        "links.csv": "a,b\nP,Q\nP,Depot\n",
        "demands.csv": "a,b,volume\nP,Q,1\nZero,Q,1\n",
    }
    network, notes = files.read(tables, skip_unplaced=True)
    assert (list(network.index), len(network.links), len(network.demands)) == (list("PQRS"), 1, 1)
    assert "Left out 3 sites with no position, and with them 1 link and 1 demand" in notes[-1]
    assert "leaves none" in files.problems({"s.csv": "id\nA\n"}, skip_unplaced=True)[0]


def test_a_table_takes_the_projection_of_the_map_beside_it(files):
    sites = {"s.csv": "id,x,y\nA,500000,0\nB,500000,9996\n"}
    duct = line((500000, 0), (500000, 9996))
    network, notes = files.read({**sites, "m.json": collection(duct, crs="EPSG:32632")})
    assert degrees(network)[0] == (9, 0) and network.links[0].length == pytest.approx(10, rel=0.01)
    assert notes[0] == "s.csv: assumed that it has the coordinate system of m.json. If not, set --crs."
    in_degrees = collection(line((9, 0), (9, 0.09)), crs="EPSG:4326")
    assert "s.csv: has x and y, but m.json lies on" in files.problems({**sites, "m.json": in_degrees})[0]


def test_a_swapped_row_in_a_network_as_wide_as_a_continent(files):
    coasts = "id,lat,lon\nP,40.7,-74\nQ,34,-118\nR,41.8,-87.6\nS,47.6,-122\n"
    assert "are swapped: 'T' (s.csv, row 6)" in files.notes({"s.csv": f"{coasts}T,-80.2,25.7\n"})
    assert "longitude swapped?" in files.problems({"s.csv": f"{coasts}T,-95.3,29.7\n"})[0]
    assert files.notes({"s.csv": f"{coasts}Sydney,-33.9,151.2\n"}) == ""


def test_sides_spelled_out_and_signs_that_look_alike(files):
    assert degrees(files.network({"s.csv": "id,lat,lon\nA,10˚30´ South,20°15' West\n"})) == [(-20.25, -10.5)]
