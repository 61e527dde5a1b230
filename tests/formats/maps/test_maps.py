import io
import json
import zipfile

import pytest

KM = 111.195
"""Of a degree, along the equator or a meridian."""


def point(name, *position, **more):
    geometry = {"type": "Point", "coordinates": position}
    return {"type": "Feature", "properties": {"name": name, **more}, "geometry": geometry}


def line(*positions, **properties):
    geometry = {"type": "LineString", "coordinates": positions}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def links_of(network):
    return sorted((*sorted((x.a, x.b)), round(x.length / KM, 2)) for x in network.links)


A, B, C = point("A", 0, 0), point("B", 2, 0), point("C", 1, 1)


def test_ends_snap_and_length_follows_the_line(files):
    bent = line((0.003, 0), (0, -1), (2, -1), (2, 0.002), length=7)
    network, notes = files.read({"s.json": collection(A, B), "l.json": collection(bent)})
    assert links_of(network) == [("A", "B", 4.01)]
    assert network.links[0].shape == ((0.003, 0), (0, -1), (2, -1), (2, 0.002))
    assert "--column 'length=length'" in notes[0] and "within 1 km (--snap)" in notes[1]


def test_a_line_splits_at_a_site_and_shares_its_cost(files):
    network = files.network(
        {"m.json": collection(A, B, point("M", 0.5, 0.001), line((0, 0), (2, 0), cost=100, id="d"))}
    )
    assert links_of(network) == [("A", "M", 0.5), ("B", "M", 1.5)]
    assert [(x.id, x.cost) for x in network.links] == [("d", pytest.approx(25)), ("d.2", pytest.approx(75))]


def test_a_branch_makes_a_junction(files):
    network = files.network({"m.json": collection(A, B, C, line((0, 0), (2, 0)), line((1, 1), (1, 0.002)))})
    assert links_of(network) == [("A", "J1", 1), ("B", "J1", 1), ("C", "J1", 1)]
    assert network.sites[3].properties == {"junction": True}


def test_lines_that_cross_are_not_joined(files):
    drawn = collection(A, B, C, point("D", 1, -1), line((0, 0), (2, 0)), line((1, 1), (1, -1)))
    assert links_of(files.network({"m.json": drawn})) == [("A", "B", 2), ("C", "D", 2)]


def test_lines_end_to_end_are_one_link_even_if_each_is_shorter_than_the_reach(files):
    steps = [line((k / 200, 0), ((k + 1) / 200, 0)) for k in range(200)]
    network = files.network({"m.json": collection(A, B, *steps, line((2, 0), (1.002, 0)))})
    assert links_of(network) == [("A", "B", 2)] and len(network.sites) == 2


def test_a_closed_line_is_a_ring(files):
    ring = line((1, -1), (0, 0), (1, 1), (2, 0), (1.001, -1))
    assert links_of(files.network({"m.json": collection(A, B, C, ring)})) == [
        ("A", "B", 2.83),
        ("A", "C", 1.41),
        ("B", "C", 1.41),
    ]


def test_what_does_not_join_is_reported_and_a_wider_snap_joins_it(files):
    drawn = {"m.json": collection(A, B, C, line((0, 0), (2, 0)), line((0, 0), (0.98, 1)))}
    notes = files.notes(drawn)
    assert "1 dead end" in notes and "features[4]" in notes and "'C' (2.22 km away)" in notes
    assert len(files.network(drawn, snap=3).links) == 2


def test_a_line_drawn_twice_is_one_duct(files):
    drawn = collection(A, B, C, line((0, 0), (1, 1)), line((1, 1), (0, 0)), line((0, 0), (1, 1), (2, 0)))
    assert links_of(files.network({"m.json": drawn})) == [("A", "C", 1.41), ("B", "C", 1.41)]


def test_a_named_end_is_reached_and_a_site_on_the_way_is_served(files):
    named = line((0, 0), (1, 1), (1.9, 0.1), **{"from": "B", "to": "A"})
    network, notes = files.read({"m.json": collection(A, B, C, named)})
    assert links_of(network) == [("A", "C", 1.41), ("B", "C", 1.41)] and "features[3]" in notes[0]


def test_spans_join_sites_by_id_while_the_sites_go_by_name(files):
    ids = [f"0000000{k}-0000-0000-0000-000000000000" for k in range(3)]
    nodes = [point(name, k, 0, id=ids[k]) for k, name in enumerate(("Border", "Town", "Border"))]
    span = line((0, 0), (1, 0), (2, 0), start=ids[0], end={"id": ids[2]})
    assert links_of(files.network({"m.json": collection(*nodes, span)})) == [("Border", "Border-2", 2)]


def test_lines_alone_get_sites_at_their_ends(files):
    network = files.network({"m.json": collection(line((0, 0), (1, 0)), line((1, 0), (1, 1)))})
    assert links_of(network) == [("J1", "J2", 1), ("J2", "J3", 1)]


def test_the_reach_shrinks_for_a_campus(files):
    sites = point("A", 0, 0), point("B", 0.002, 0), point("C", 0.001, 0.001)
    assert len(files.network({"m.json": collection(*sites, line((0, 0), (0.002, 0)))}).links) == 1


def test_projected_maps(files):
    features = point("A", 500000, 0), point("B", 503000, 4000), line((500000, 0), (503000, 4000))
    assert files.network({"m.json": collection(*features)}).links[0].length == 5000
    web = files.network({"m.json": collection(*features, crs={"properties": {"name": "EPSG:3857"}})})
    assert web.sites[0].lon == pytest.approx(4.4916, abs=1e-4) and web.links[0].length == pytest.approx(
        5, abs=0.01
    )


KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
<Placemark><name>Q&nbsp;&amp; A</name><gx:drawOrder>1</gx:drawOrder>
  <ExtendedData><Data name="homes"><value>1200</value></Data></ExtendedData>
  <Point><coordinates> 0, 0, 0 </coordinates></Point></Placemark>
<Placemark><name><![CDATA[R&D]]></name><Point><coordinates>2,0</coordinates></Point></Placemark>
<Placemark><MultiGeometry><LineString><coordinates>0,0 1,0</coordinates></LineString>
  <LineString><coordinates>2,0,5
  1,0,5</coordinates></LineString></MultiGeometry></Placemark>
<Placemark><Polygon/></Placemark><NetworkLink><Link><href>other.kml</href></Link></NetworkLink>
</Folder></Document></kml>"""


def test_kml_and_kmz(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("doc.kml", KML)
        archive.writestr("images/pin.png", b"\x89PNG")
    network, notes = files.read({"m.kmz": packed.getvalue()})
    assert network == files.network({"m.kml": KML})
    assert links_of(network) == [("Q & A", "R&D", 2)] and network.sites[0].properties == {"homes": 1200}
    assert "nothing is fetched" in notes[0] and "1 with a Polygon" in notes[1]


def named(a, b, *positions):
    return line(*positions, **{"from": a, "to": b})


def test_a_line_goes_to_the_site_of_that_name_where_it_is_drawn(files):
    sites = point("Undefined", 0, 0), B, point("Undefined", 3, 0), point("Undefined", 3, 1)
    lines = named("B", "Undefined", (3, 0), (2, 0)), named("Undefined", "Undefined", (3, 1), (3, 0))
    assert links_of(files.network({"m.json": collection(*sites, *lines)})) == [
        ("B", "Undefined-2", 1),
        ("Undefined-2", "Undefined-3", 1),
    ]


def test_a_key_overrules_the_drawing_even_for_a_shared_name(files):
    ids = [f"0000000{k}-0000-0000-0000-000000000000" for k in range(3)]
    nodes = [point(name, k, 0, id=ids[k]) for k, name in enumerate(("Fork", "Fork", "Town"))]
    span = line((1, 0), (2, 0), start=ids[0], end=ids[2])
    assert links_of(files.network({"m.json": collection(*nodes, span)})) == [("Fork", "Town", 2)]


def test_a_line_is_not_stretched_to_a_far_site_of_its_name(files):
    drawn = collection(A, B, C, point("Far", 20, 0), named("A", "Far", (0, 0), (1, 1)))
    network, notes = files.read({"m.json": drawn})
    assert links_of(network) == [("A", "C", 1.41)] and "'Far' (m.json, features[4])" in notes[0]


def test_lines_alone_keep_places_of_one_name_apart(files):
    lines = named("Hub", "Mill", (0, 0), (1, 0)), named("Mill", "Hub", (0, 5), (0, 0))
    assert links_of(files.network({"m.json": collection(*lines)})) == [
        ("Hub", "Mill", 1),
        ("Hub", "Mill-2", 5),
    ]


def test_a_row_cannot_name_one_of_two_sites_of_a_name(files):
    sites = {"m.json": collection(A, B, point("A", 5, 5))}
    (problem,) = files.problems({**sites, "links.csv": "from,to\nA,B\n"})
    assert problem.startswith("links.csv, row 2: 'A' is the name of 2 sites")
    assert len(files.network({**sites, "links.csv": "from,to\nA,B\nA-2,B\n"}).links) == 2


@pytest.mark.parametrize("spans", [False, True])
def test_a_shared_trench_is_one_link_though_traced_twice(files, spans):
    def cable(a, b, *positions):
        return line(*positions, **({"start": a, "end": b} if spans else {}), cost=300)

    sites = point("A", 0, 1), point("B", 3, 1), point("C", 0, -1), point("D", 3, -1)
    first = cable("A", "B", (0, 1), (0, 0), (3, 0), (3, 1))
    second = cable("D", "C", (3, -1), (2, -1), (2, 0.00003), (1.4, -0.00004), (1, 0), (1, -1), (0, -1))
    network, notes = files.read({"m.json": collection(*sites, first, second)})
    (trench,) = (x for x in network.links if x.properties.get("shared"))
    assert {network.sites[network.index[end]].position for end in (trench.a, trench.b)} == {(1, 0), (2, 0)}
    assert sorted(length for _, _, length in links_of(network)) == [1, 2, 2, 2, 2]
    assert trench.cost == pytest.approx(60, rel=1e-3) and any("for 111 km in all" in note for note in notes)


def test_three_cables_leave_one_trench_in_turn(files):
    sites = point("A", 0, 0), *(point(f"P{k}", k, 1) for k in (1, 2, 3))
    network = files.network(
        {"m.json": collection(*sites, *(line((0, 0), (k, 0), (k, 1)) for k in (2, 1, 3)))}
    )
    assert sorted(length for _, _, length in links_of(network)) == [1, 1, 1, 1, 2] and len(network.sites) == 6


def test_cables_on_neighbouring_streets_are_diverse(files):
    lines = line((0, 0), (2, 0)), line((0, 0), (0.001, 0.0004), (1.999, 0.0004), (2, 0))
    assert links_of(files.network({"m.json": collection(A, B, *lines)})) == [("A", "B", 2)] * 2


@pytest.mark.parametrize(
    "strokes",
    [[[(179, 0), (-178, 0)]], [[(179, 0), (182, 0)]], [[(179, 0), (180, 0)], [(-180, 0), (-178, 0)]]],
    ids=["uncut", "beyond 180", "cut"],
)
def test_lines_across_the_antimeridian(files, strokes):
    sites = point("W", 179, 0), point("M", -179.5, 0), point("E", -178, 0), point("N", -179.8, 1)
    branch = line((179, 0), (-179.8, 0), (-179.8, 1))
    network = files.network({"m.json": collection(*sites, *(line(*stroke) for stroke in strokes), branch)})
    assert links_of(network) == [("E", "M", 1.5), ("J1", "M", 0.3), ("J1", "N", 1), ("J1", "W", 1.2)]
    assert all(abs(lon) <= 180 for x in network.links for lon, _ in x.shape)
