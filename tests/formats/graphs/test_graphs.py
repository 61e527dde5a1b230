import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
import topohub

from hrnplatform.analysis.obstacles import obstacles
from hrnplatform.formats.read import from_networkx, read
from hrnplatform.model.errors import InputError

ZOO = """Creator "a tool"
graph [
  label "Q&A &amp; more"
  node [ id 0 label "Port" Longitude 179.0 Latitude 0 Country "X" ]
  node [ id 1 label "None" hyperedge 1 ]
  node [ id 2 label "Port" Longitude -177.0 Latitude 0 ]
  node [ id 3 label "R&D" Longitude 10 Latitude 10 ]
  edge [ source 0 target 1 id "e1" ]
  edge [ source 0 target 1 id "e1" ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 2 ]
]"""


def test_the_quirks_of_the_topology_zoo(files):
    network, notes = files.read({"zoo.txt": ZOO})
    assert list(network.index) == ["Port", "site-1", "Port-2", "R&D"]
    assert [(x.a, x.b) for x in network.links] == [
        ("Port", "site-1"),
        ("Port", "site-1"),
        ("site-1", "Port-2"),
    ]
    estimated = network.sites[1]
    assert estimated.position == (-179, 0) and estimated.properties["position_estimated"]
    assert any("1 link from a site to itself" in note for note in notes)
    components, bridges = obstacles(network)
    assert "2 components" in components and "['R&D']" in components and "site-1–Port-2" in bridges
    assert "R&D" not in files.network({"zoo.txt": ZOO}, largest_component=True).index


def triangle():
    graph = nx.MultiGraph()
    for name, x, y in ("007", 0, 0), ("Évora", 300, 0), ("C", 300, 400):
        graph.add_node(name, x=x, y=y, tier=1)
    graph.add_edges_from(
        [("007", "Évora", {"cost": 5.5}), ("007", "Évora", {"cost": 6.0}), ("C", "007", {"owner": "us"})]
    )
    return graph


@pytest.mark.parametrize(
    "save",
    [
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
    ],
)
def test_what_networkx_saves_reads_as_the_graph_itself(files, save):
    saved, direct = files.network({"graph": save(triangle())}), from_networkx(triangle()).network
    assert saved.sites == direct.sites and direct.sites[0].properties == {"tier": 1}
    for network in saved, direct:
        assert [(x.b, x.length, x.cost) for x in network.links] == [
            ("Évora", 300, 5.5),
            ("Évora", 300, 6),
            ("C", 500, 500),
        ]


def test_a_networkx_graph_with_pos_weights_and_demands():
    graph = nx.DiGraph(demands={(0, 1): np.float32(2), (1, 0): 3}, name="tiny")
    graph.add_nodes_from([(0, {"pos": np.array([0, 0]), "name": "x"}), (1, {"pos": (3, 4)})])
    graph.add_weighted_edges_from([(0, 1, np.int64(9)), (1, 0, 9)])
    network = from_networkx(graph).network
    assert [(x.a, x.b, x.length, x.cost) for x in network.links] == [("0", "1", 5, 9)]
    assert (network.name, network.demands) == ("tiny", (("0", "1", 5),))


def test_a_bare_graph_counts_hops():
    network, notes = from_networkx(nx.cycle_graph(4))
    assert [x.length for x in network.links] == [1] * 4 and "length_estimated" in notes[0]


def test_nodes_that_read_alike_are_refused():
    with pytest.raises(InputError, match="'1' is repeated"):
        from_networkx(nx.Graph([(1, "1")]))


def test_net2plan_pairs_are_one_duct(files):
    text = """<network name="two" version="6">
    <node id="4" name="West" xCoord="1.5" yCoord="50.5" population="0.0">
      <attribute key="population" value="900"/></node>
    <node id="5" name="East" xCoord="2.5" yCoord="50.5"/>
    <layer name="IP"><link id="6" originNodeId="4" destinationNodeId="5" lengthInKm="1"/></layer>
    <layer name="Fibre" isDefaultLayer="true">
      <link id="7" originNodeId="4" destinationNodeId="5" lengthInKm="80.0" capacity="40.0"/>
      <link id="8" originNodeId="5" destinationNodeId="4" lengthInKm="80.0" capacity="40.0"/>
      <demand id="9" ingressNodeId="5" egressNodeId="4" offeredTraffic="2.5"/>
    </layer></network>"""
    network = files.network({"two.n2p": text})
    assert (network.sites[0].lat, network.sites[0].properties) == (50.5, {"population": 900})
    assert [(x.a, x.b, x.length) for x in network.links] == [("West", "East", 80)]
    assert network.demands == (("West", "East", 2.5),)


def test_topohub_pixels_are_planar_and_lengths_come_from_them():
    network = read("topohub:sndlib/india35").network
    link = network.links[0]
    assert network.geometry == "planar"
    assert link.length == network.distances(network.index[link.a], network.index[link.b])


def test_topohub_names_and_demands():
    network, raw = read("topohub:SNDlib/polska").network, topohub.get("sndlib/polska")
    assert (network.name, network.geometry, network.sites[0].id) == ("polska", "geographic", "Gdansk")
    assert sum(d.volume for d in network.demands) == sum(
        sum(row.values()) for row in raw["graph"]["demands"].values()
    )
    with pytest.raises(InputError, match="did you mean 'sndlib/polska'"):
        read("topohub:polska")


def test_old_net2plan_demands_are_read_and_the_rest_is_named(files):
    text = """<network><physicalTopology>
    <node name="P" xCoord="1" yCoord="2"/><node name="Q" xCoord="4" yCoord="6"/>
    </physicalTopology><demandSet>
    <demandEntry ingressNodeId="1" egressNodeId="0" offeredTrafficInErlangs="3"/>
    </demandSet><srgInfo><srg mttr="12"/></srgInfo><routingInfo/></network>"""
    network, notes = files.read({"old.n2p": text})
    assert network.demands == (("P", "Q", 3),) and "old.n2p: left out the elements: 'srg'." in notes


@pytest.mark.parametrize(("default", "mark", "links"), [("undirected", "true", 1), ("directed", "false", 2)])
def test_a_graphml_edge_says_itself_whether_it_is_directed(files, default, mark, links):
    edges = "".join(f'<edge source="{a}" target="{b}" directed="{mark}"/>' for a, b in ("PQ", "QP"))
    text = f'<graphml><graph edgedefault="{default}"><node id="P"/><node id="Q"/>{edges}</graph></graphml>'
    assert len(files.network({"g.graphml": text}).links) == links


def test_adjacency_json(files):
    saved = files.network({"g.json": json.dumps(nx.adjacency_data(triangle()))})
    assert saved.links == from_networkx(triangle()).network.links
    lists = files.network({"g.json": json.dumps(nx.to_dict_of_lists(nx.cycle_graph(3)))})
    assert [(x.a, x.b) for x in lists.links] == [("0", "1"), ("0", "2"), ("1", "2")]
    for text in (
        '{"P": [{"id": "Q", "cost": 4}], "Q": [{"id": "P", "cost": 4}]}',
        '{"nodes": ["P", "Q"], "adjacency": {"P": [["Q", 4]], "Q": [["P", 4]]}}',
        '{"nodes": ["P", "Q"], "edges": [["P", "Q", 4]]}',
    ):
        assert [(x.a, x.b, x.cost) for x in files.network({"g.json": text}).links] == [("P", "Q", 4)]
    nested = '{"P": {"Q": 4}, "Q": {"P": 4, "R": 2}}'
    assert [x.cost for x in files.network({"g.json": nested}).links] == [4, 2]
    assert files.network({"traffic.json": nested}).demands == (("P", "Q", 8), ("Q", "R", 2))


def test_gnpy_fibres_add_up_from_roadm_to_roadm(files):
    def roadm(city, latitude):
        where = {"location": {"city": city, "latitude": latitude, "longitude": 3}}
        return {"uid": f"roadm {city}", "type": "Roadm", "metadata": where}

    def fibre(uid, length, unit):
        return {"uid": uid, "type": "Fiber", "params": {"length": length, "length_units": unit}}

    elements = [
        roadm("P", 50),
        roadm("Q", 51),
        {"uid": "trx", "type": "Transceiver"},
        {"uid": "amp", "type": "Edfa"},
    ]
    elements += [fibre("f1", 70, "km"), fibre("f2", 50500, "m"), fibre("back", 120.5, "km")]
    chain = ["trx", "roadm P", "f1", "amp", "f2", "roadm Q", "back", "roadm P", "trx"]
    connections = [{"from_node": a, "to_node": b} for a, b in pairwise(chain)]
    network = files.network({"t.json": json.dumps({"elements": elements, "connections": connections})})
    assert [(s.id, s.lat) for s in network.sites] == [("P", 50), ("Q", 51)]
    assert [(x.a, x.b, x.length) for x in network.links] == [("P", "Q", 120.5)]
    broken = json.dumps({"elements": elements, "connections": connections[:3]})
    assert "element 'amp': must lead to one next element" in files.problems({"t.json": broken})[0]
