"""What rows and headings mean: units, directions, sectors and other languages."""

import io
import shlex

import pytest
from openpyxl import Workbook


def lengths(files, table):
    return [round(x.length, 3) for x in files.network({"t.csv": table}).links]


@pytest.mark.parametrize(
    "table",
    [
        "a,b,length,Unit\nP,Q,1500,m\n",
        "a,b,Length (km),Length unit\nP,Q,150000,cm\n",
        "a,b,length,measured in\nP,Q,1500,m\n",
        "a,b,LENGTHM\nP,Q,1500\n",
        "a,b,Length (100 m)\nP,Q,15\n",
        "a,b,Fibre route (m),Depth (m),Loss (dB/km)\nP,Q,1500,1,0.2\n",
        "a,b,Surveyed distance [yd]\nP,Q,1640.4\n",
        "a,b,length\n,,[m]\nP,Q,1500\n",
        "a,b,length\nname,name,metres\nP,Q,1500\n",
        "a,b,Trasse\n-,-,km\nP,Q,1.5\n",
        ",p,q,Remarks\n,m,m\nP,0,1500,checked\nQ,1500,0\n",
        "a,b,Length (nautical miles)\nP,Q,0.81\n",
        "Mileage chart\n,P,Q\nP,0,0.932\nQ,0.932,0\n",
        "a,b,Fiber mileage\nP,Q,0.932\n",
        "a,b,Mileage (km)\nP,Q,1.5\n",
        "a,b,Cable footage\nP,Q,4921\n",
        "Mileage chart in km\n,P,Q\nP,0,1.5\nQ,1.5,0\n",
        "a,b,length,unit\nP,Q,0.81,Nautical miles\n",
        "a,b,Cable (km),Duct size (cm)\nP,Q,1.5,4\n",
        "All lengths in metres\na,b,length\nP,Q,1500\n",
    ],
)
def test_the_unit_of_length_wherever_it_stands(files, table):
    assert lengths(files, table) == [1.5]


def test_units_that_cannot_be_followed_are_named(files):
    assert "row 2: 'rods' is no unit" in files.problems({"t.csv": "a,b,length,length_unit\nP,Q,1,rods\n"})[0]
    assert "names no known unit" in files.notes({"t.csv": "a,b,length (rods)\nP,Q,1\n"})
    assert "'unit' names no known unit" in files.notes({"t.csv": "a,b,length,unit\nP,Q,1,rods\n"})
    assert "'length (rods)' names no known unit" in files.notes({"t.csv": "a,b,length\n,,rods\nP,Q,1\n"})
    below = {"1.csv": "a,b,traffic\n,,Gbps\nP,Q,1\n", "2.csv": "a,b,traffic\n,,Mbit/s\nP,R,1\n"}
    assert "2.csv: its volumes are in mbps" in files.problems(below)[0]
    mixed = "a,b,traffic,unit\nP,Q,1,Gbit/s\nP,R,1,Gbps\nQ,R,100,Mbps\n"
    assert "row 4: the volumes mix the units gbps and mbps" in files.problems({"t.csv": mixed})[0]
    apart = {"1.csv": "a,b,traffic (Gbps)\nP,Q,1\n", "2.csv": "a,b,traffic_mbps\nP,R,1\n"}
    assert "2.csv: its volumes are in mbps, but those of 1.csv in gbps" in files.problems(apart)[0]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("a,b,km\nP,Q,1\nQ,P,1\nQ,R,2\n", [1, 2]),
        ("a,b,km\nP,Q,1\nQ,P,3\n", [3]),
        ("id,a,b,km\nx,P,Q,1\ny,Q,P,1\n", [1]),
        ("id,a,b,km\nx,P,Q,1\nx,Q,P,3\n", [3]),
        ("id,a,b,km\nx,P,Q,1\ny,Q,P,3\n", [1, 3]),
        ("Cable id,a,b,km\nx,P,Q,1\ny,Q,P,3\n", [1, 3]),
        ("id,a,b,km\nw,P,Q,1\nx,P,Q,3\ny,Q,P,3\nz,Q,P,1\n", [1, 3]),
    ],
)
def test_opposite_rows_are_one_duct_unless_ids_and_lengths_differ(files, table, expected):
    assert lengths(files, table) == expected


@pytest.mark.parametrize(
    ("table", "ids"),
    [
        ("site,azimuth,lat,lon\nM,0,50,8\nN,0,51,8\nM,120,50.0001,8\n", ["M", "N"]),
        ("eNodeB ID,cell id,azimuth,lat,lon\nM,1,0,50,8\nN,1,0,51,8\nM,2,120,50,8\n", ["M", "N"]),
        ("id,site name,azimuth,lat,lon\nM1,M,0,50,8\nN1,N,0,51,8\nM2,M,120,50,8\n", ["M", "N"]),
        ("name,town,azimuth,lat,lon\nM1,T,0,50,8\nN1,T,0,51,8\nM2,T,120,50,8\n", ["M1", "N1"]),
    ],
)
def test_sectors_of_a_mast_are_one_site(files, table, ids):
    sites = files.network({"cells.csv": table}).sites
    assert [(s.id, s.lat, s.properties["azimuth"]) for s in sites] == [
        (ids[0], 50, [0, 120]),
        (ids[1], 51, [0]),
    ]


def test_one_id_in_two_places_is_refused_and_two_ids_in_one_place_stay(files):
    assert "'M' is repeated" in files.problems({"s.csv": "site,sector,lat,lon\nM,1,50,8\nM,2,51,8\n"})[0]
    assert len(files.network({"s.csv": "site,lat,lon\nM,50,8\nN,50,8\n"}).sites) == 2
    assert len(files.network({"s.csv": "site,lat,lon\nUnknown,50,8\nUnknown,51,8\n"}).sites) == 2


@pytest.mark.parametrize(
    ("sites", "links"),
    [
        ("Назва;Широта;Довгота", "Від;До;Довжина, м"),
        ("Nombre;Latitud;Longitud", "Nodo origen;Nodo destino;Longitud (m)"),
        ("Standort;Breite;Länge", "Anfang;Ende;Länge in m"),
        ("NOM;Latitude;Longitude", "Départ;Arrivée;Longueur en mètres"),
        ("站点名称;纬度;经度", "起点;终点;长度（米）"),
    ],
)
def test_headings_in_other_languages(files, sites, links):
    network = files.network({"1.csv": f"{sites}\nP;50;8\nQ;51;9\n", "2.csv": f"{links}\nP;Q;1500\n"})
    assert [(s.id, s.lat, s.lon) for s in network.sites] == [("P", 50, 8), ("Q", 51, 9)]
    assert [(x.a, x.b, x.length) for x in network.links] == [("P", "Q", 1.5)]


def test_unknown_headings_get_flags_that_work(files):
    table = {"t.csv": "Enw safle,Hydred,Lledred\nP,139.7,35.7\nQ,135.5,34.7\n"}
    flags = shlex.split(files.problems(table)[0].partition("try ")[2])
    column = dict(flag.split("=") for flag in flags[1::2])
    assert [(s.id, s.lat) for s in files.network(table, column=column).sites] == [("P", 35.7), ("Q", 34.7)]
    (problem,) = files.problems({"t.csv": "Dechrau,Diwedd,Hyd\nP,Q,3\nQ,R,4\n"})
    assert "--column a=Dechrau --column b=Diwedd, with --column length=Hyd" in problem
    assert "--column lat=Lled --column lon=Hyd" in files.notes({"t.csv": "id,Lled,Hyd\nP,52.1,-3.5\n"})


def test_neo4j_admin_headers(files):
    nodes = "code:ID(Site),id:int,location:point{crs:WGS-84},:LABEL\n"
    nodes += 'P,9,"{longitude:8, latitude:50}",Site\nQ,8,,Site\n'
    edges = ":START_ID(Site),km:float,gbps:int,:END_ID(Site),:TYPE\nP,3,,Q,DUCT\nP,,10,Q,DEMAND\n"
    network = files.network({"n.csv": nodes, "r.csv": edges})
    assert [(s.id, s.lat) for s in network.sites] == [("P", 50), ("Q", None)]
    assert [x.length for x in network.links] == [3] and network.demands == (("P", "Q", 10),)


def test_a_column_named_by_a_flag_keeps_the_unit_under_it(files):
    table = {"t.csv": "a,b,length,Survey\n,,km,m\nP,Q,9,1500\n"}
    assert files.network(table, column={"length": "Survey"}).links[0].length == 1.5


def test_rows_of_one_id_a_few_metres_apart_are_one_site(files):
    (site,) = files.network({"s.csv": "site,band,lat,lon\nM,800,50,8\nM,1800,50.0001,8\n"}).sites
    assert site.properties == {"band": [800, 1800]}


def test_links_that_end_at_unnamed_places_get_a_warning(files):
    notes = files.notes({"t.csv": "a,b,km\nP,Undefined,1\nQ,Undefined,2\n"})
    assert "all 2 ends called 'Undefined' for one site, first in t.csv, row 2" in notes


def test_a_list_of_cables_joins_their_sites_and_not_their_ports(files):
    (link,) = files.network({"t.csv": "Side A,Side B,Site A,Site B,km\neth0,eth1,P,Q,1\n"}).links
    assert (link.a, link.b) == ("P", "Q")


@pytest.mark.parametrize("name", ["distancematrix", "distmat2", "matrix_km", "Entfernungsmatrix"])
def test_a_matrix_of_lengths_by_the_name_of_its_workbook(files, name):
    book, saved = Workbook(), io.BytesIO()
    for row in [None, "P", "Q"], ["P", 0, 5], ["Q", 5, 0]:
        book.active.append(row)
    book.save(saved)
    network = files.network({f"{name}.xlsx": saved.getvalue()})
    assert [x.length for x in network.links] == [5] and not network.demands


@pytest.mark.parametrize(
    "table",
    [
        "B,A,site\n2,0,A\n0,3,B\n",
        "B,,A\n2,A,0\n0,B,3\n",
        ",A,B\n,-,-\nA,0,2\nB,3,0\n",
        ",A,B\n,Gbps,Gbps\nA,0,2\nB,3,0\n",
    ],
)
def test_a_matrix_with_its_labels_elsewhere_or_a_row_of_units(files, table):
    assert files.network({"t.csv": table}).demands == (("A", "B", 5),)
