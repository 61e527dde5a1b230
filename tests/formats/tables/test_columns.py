import pytest

SITES = {"sites.csv": "id,lat,lon\nAachen,50.78,6.08\nBonn,50.74,7.10\nCelle,52.62,10.08\n"}


def test_other_columns_become_typed_properties(files):
    text = "name,x,y,Risk Group,zip,Homes,powered,share\n"
    text += "A,0,0,12,01067,1200,TRUE,0.5\nB,1,1,13,80331,n/a,false,2\n"
    first, second = (site.properties for site in files.network({"s.csv": text}).sites)
    assert first == {"risk_group": "12", "zip": "01067", "homes": 1200, "powered": True, "share": 0.5}
    assert second == {"risk_group": "13", "zip": "80331", "powered": False, "share": 2.0}


def test_columns_can_be_named(files):
    tables = {"a.csv": "Kürzel,Ost,Nord\nA,0,0\nB,3,4\n", "b.csv": "Hin,Her,Menge\nA,B,9\n"}
    column = {"id": "kürzel", "x": "Ost", "y": "Nord", "a": "Hin", "b": "Her", "volume": "Menge"}
    network = files.network(tables, column=column)
    assert network.sites[1].position == (3, 4) and network.demands == (("A", "B", 9),)
    assert "did you mean 'Nord'" in files.problems(tables, column={**column, "y": "Nort"})[0]


@pytest.mark.parametrize(
    "ends", ["From,To", "source,target", "Node A,Node Z", "site_1,site_2", "A-End,B-End", "src_id,dst_id"]
)
def test_the_usual_names_of_ends(files, ends):
    (link,) = files.network({**SITES, "t.csv": f"{ends},km\nBonn,Aachen,90\n"}).links
    assert (link.a, link.b, link.length) == ("Bonn", "Aachen", 90)


@pytest.mark.parametrize(
    ("heading", "cell", "km"),
    [
        ("length_m", "90500", 90.5),
        ("Distance (miles)", "50", 80.4672),
        ("length", "90500 m", 90.5),
        ("length", "90500", 90.5),
    ],
)
def test_lengths_become_kilometres(files, heading, cell, km):
    assert files.network({**SITES, "l.csv": f"a,b,{heading}\nAachen,Bonn,{cell}\n"}).links[
        0
    ].length == pytest.approx(km)


def test_a_guessed_unit_is_reported_and_can_be_overruled(files):
    tables = {**SITES, "l.csv": "a,b,length\nAachen,Bonn,90500\n"}
    assert "assumed metres. If not, set --length-unit" in files.notes(tables)
    assert files.network(tables, length_unit="km").links[0].length == 90500


def test_a_rate_or_a_misspelt_column_is_not_taken_in_silence(files):
    network, notes = files.read({**SITES, "links.csv": "a,b,lenght,Cost/km\nAachen,Bonn,90,7\n"})
    assert network.links[0].cost == network.links[0].length == pytest.approx(71.9, abs=0.1)
    assert "--column 'length=lenght'" in notes[0] and "--column 'cost=Cost/km'" in notes[1]


def test_blank_costs_are_reported(files):
    links = "a,b,cost\nAachen,Bonn,5\nBonn,Celle,\n"
    assert "took the length for 1 link with no cost" in files.notes({**SITES, "links.csv": links})


def test_rows_in_both_directions_are_one_duct_but_parallel_rows_stay(files):
    both = "a,b,km\nA,B,1\nB,A,1\nB,C,2\nC,B,2\n"
    assert len(files.network({"l.csv": both}).links) == 2
    network, notes = files.read({"l.csv": "a,b,km\nA,B,1\nA,B,3\nB,C,2\n"})
    assert len(network.links) == 3 and "parallel" in notes[0]


def test_a_table_that_could_be_links_or_demands(files):
    tables = {**SITES, "t.csv": "from,to,gbps\nAachen,Bonn,10\n"}
    network, notes = files.read(tables)
    assert len(network.demands) == 1 and "--column volume=none" in notes[0]
    assert files.network(tables, column={"volume": "none"}).links[0].properties == {"gbps": 10}


def test_mixed_units_of_volume_are_refused(files):
    assert "mixes the units" in files.problems({"d.csv": "a,b,volume\nA,B,10 Gbps\nA,C,100 Mbps\n"})[0]


def test_a_matrix_adds_its_directions_and_drops_its_diagonal(files):
    matrix = "Traffic in May\nfrom/to,Aachen,Bonn,Celle,Total\nAachen,9,1,,10\nBonn,2,0,4,6\nCelle,-,5,0,5\n"
    network, notes = files.read({**SITES, "m.csv": matrix})
    assert network.demands == (("Aachen", "Bonn", 3), ("Bonn", "Celle", 9))
    assert any("1 value on the diagonal" in note for note in notes)


def test_a_matrix_is_of_lengths_if_its_name_says_so(files):
    matrix = ",A,B,C\nA,0,3,4\nB,3,0,0\nC,4,0,0\n"
    assert [(x.a, x.b, x.length) for x in files.network({"distances.csv": matrix}).links] == [
        ("A", "B", 3),
        ("A", "C", 4),
    ]
    assert "twice the value shown" in files.notes({"m.csv": matrix})


def test_a_matrix_of_demands_need_not_be_square(files):
    files.write({"t.csv": ",Bonn,Celle\nAachen,1,2\n"})
    assert files.network(SITES, demands="t.csv").demands == (("Aachen", "Bonn", 1), ("Aachen", "Celle", 2))


def test_netbox_sites_go_by_name(files):
    export = "ID,Name,Status,Facility,Tenant,Latitude,Longitude\n4,ams1,Active,,Ops,52.3,4.9\n"
    (site,) = files.network({"netbox.csv": export}).sites
    assert (site.id, site.lat, site.properties["source_id"]) == ("ams1", 52.3, "4")


def test_the_open_fibre_data_standard(files):
    tables = {
        "nodes.csv": "id,nodes/0/id,nodes/0/name,nodes/0/location,nodes/0/phase/id,nodes/0/type\n"
        "n,1,Quay,POINT (0 0),2,pop\nn,2,Mill,POINT (1 0),1,pop\n",
        "spans.csv": "id,spans/0/id,spans/0/start,spans/0/end,spans/0/route\n"
        'n,s,1,2,"LINESTRING (1 0, 1 1, 0 0)"\n',
    }
    network = files.network(tables)
    assert [s.position for s in network.sites] == [(0, 0), (1, 0)]
    (link,) = network.links
    assert (link.id, link.shape, link.length) == ("s", ((1, 1),), pytest.approx(157.25 + 111.2, abs=0.1))
    tables["spans.csv"] = tables["spans.csv"].replace(",1,2,", ",1,9,")
    (problem,) = files.problems(tables)
    assert (
        problem.startswith("spans.csv, row 2: link names the unknown site '9'")
        and "--skip-unknown" in problem
    )


def test_swapped_coordinates_name_the_remedy(files):
    table = {"s.csv": "id,lat,lon\nA,139.7,35.7\nB,135.5,34.7\n"}
    assert "--column 'lat=lon'" in files.problems(table)[0]
    assert files.network(table, column={"lat": "lon", "lon": "lat"}).sites[0].lat == 35.7


def test_a_list_of_json_objects_is_a_table(files):
    (site,) = files.network({"s.json": '[{"Name": "A", "latitude": 1.5, "lng": "2.5", "tier": 1}]'}).sites
    assert (site.id, site.position, site.properties) == ("A", (2.5, 1.5), {"tier": 1})
