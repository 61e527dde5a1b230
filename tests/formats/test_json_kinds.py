import json

import pytest

from tests.formats.maps.test_maps import point

SITES = [{"name": "P", "lat": 50, "lon": 8}, {"name": "Q", "lat": 51, "lon": 8}]
OWN = {"sites": [{"id": "P", "lat": 50, "lon": 8}, {"id": "Q", "lat": 51, "lon": 8}]}
FEATURES = [point(site["name"], site["lon"], site["lat"]) for site in SITES]


@pytest.mark.parametrize(
    "text",
    [
        *map(
            json.dumps,
            [
                {"status": "ok", "network": OWN},
                {"data": {"topology": {"nodes": OWN["sites"]}}},
                {"links": {"self": "page 1"}, "data": [{"attributes": site} for site in SITES]},
                {"sites": SITES},
                {"result": {"type": "FeatureCollection", "features": FEATURES}},
                {"items": [{"name": x["name"], "position": {"lat": x["lat"], "lng": 8}} for x in SITES]},
                {site["name"]: {"lat": site["lat"], "lon": 8} for site in SITES},
                [OWN],
            ],
        ),
        "\n".join(map(json.dumps, SITES)),
        "\n".join(map(json.dumps, FEATURES)),
        "".join(f"\x1e{json.dumps(feature)}\n" for feature in FEATURES),
        json.dumps({"vertices": SITES}),
    ],
    ids=range(12),
)
def test_sites_however_they_are_wrapped(files, text):
    assert [(s.id, s.lat, s.lon) for s in files.network({"f.json": text}).sites] == [
        ("P", 50, 8),
        ("Q", 51, 8),
    ]


def test_what_an_outer_object_holds_besides_is_named(files):
    reply = {
        "next": "page 2",
        "locations": SITES,
        "cables": [{"from": "P", "to": "Q"}],
        "staff": [{"name": "X"}],
    }
    network, notes = files.read({"f.json": json.dumps(reply)})
    assert (len(network.sites), len(network.links)) == (2, 1)
    assert notes == (
        "f.json: left out the keys: 'staff'.",
        "f.json: is one page of a longer reply; the other pages are not fetched.",
    )


def test_wrapped_demands_are_no_adjacency_lists(files):
    reply = json.dumps({"data": [{"from": "P", "to": "Q", "volume": 3}]})
    assert files.network({"traffic.json": reply}).demands == (("P", "Q", 3),)


def test_a_package_of_the_open_fibre_data_standard(files):
    nodes = [{"id": f"n{k}", "location": {"type": "Point", "coordinates": [k, 0]}} for k in range(3)]
    route = {"type": "LineString", "coordinates": [[0, 0], [0.5, 0.1], [1, 0]]}
    spans = [
        {"id": "s1", "start": "n0", "end": "n1", "route": route, "fibreLength": 130},
        {"id": "s2", "start": "n1", "end": "n2", "fibreLength": 140},
    ]
    east = {
        "name": "East",
        "nodes": nodes,
        "spans": spans,
        "links": [{"rel": "describedby", "href": "schema"}],
    }
    network = files.network({"p.json": json.dumps({"networks": [east]})})
    assert {x.id: (x.length, x.shape) for x in network.links} == {"s1": (130, ((0.5, 0.1),)), "s2": (140, ())}
    both = {"p.json": json.dumps({"networks": [{**east, "name": "West", "spans": []}, east]})}
    assert "'West', 'East'; choose one with --layer" in files.problems(both)[0]
    assert files.network(both, layer="east") == network


NODES, CABLE = [{"id": "P"}, {"id": "Q"}], {"source": "P", "target": "Q", "length": 1500}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"units": "m", "nodes": NODES, "links": [CABLE]}),
        json.dumps({"meta": {"units": {"length": "metres"}}, "data": {"cables": [CABLE]}}),
        'graph [ length_unit "m" node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 length 1500 ] ]',
        '<graphml><graph><data key="unit">m</data><node id="P"/><node id="Q"/>'
        '<edge source="P" target="Q"><data key="length">1500</data></edge></graph></graphml>',
    ],
    ids=range(4),
)
def test_a_unit_stated_once_for_the_whole_file(files, text):
    assert [x.length for x in files.network({"f": text}).links] == [1.5]


def test_lengths_stay_in_the_unit_of_x_and_y(files):
    nodes = [{"id": "P", "x": 0, "y": 0}, {"id": "Q", "x": 1400, "y": 0}]
    text = json.dumps({"units": "m", "nodes": nodes, "links": [CABLE]})
    assert files.network({"f.json": text}).links[0].length == 1500


def test_links_and_demands_beside_nodes_under_other_usual_names(files):
    ends = {"origin": "P", "destination": "Q"}
    text = json.dumps({"nodes": NODES, "cables": [{**ends, "km": 4}], "traffic": [{**ends, "gbps": 3}]})
    network = files.network({"f.json": text})
    assert [x.length for x in network.links] == [4] and network.demands == (("P", "Q", 3),)


def test_neighbours_within_nodes_and_parallel_edges_by_number(files):
    nodes = [{"id": "P", "neighbors": [{"id": "Q", "km": 4}]}, {"id": "Q", "neighbors": ["P"]}]
    assert [x.length for x in files.network({"f.json": json.dumps({"nodes": nodes})}).links] == [4]
    both = {"0": {"km": 4}, "1": {"km": 6}}
    text = json.dumps({"P": {"Q": both}, "Q": {"P": both}})
    assert [x.length for x in files.network({"f.json": text}).links] == [4, 6]
