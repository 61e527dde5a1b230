"""GraphML: a node for each site and an edge for each link of the design."""

import io
from collections.abc import Mapping

import networkx as nx

from hrnplatform.formats.export import tables
from hrnplatform.formats.export.tables import Cell, xml_safe
from hrnplatform.model.design import Design


def to_graphml(design: Design, colours: Mapping[str, str]) -> bytes:
    graph = nx.MultiGraph(
        name=xml_safe(design.name or design.network.name), status=design.status, cost=design.cost
    )

    def attributes(record: dict[str, Cell]) -> dict[str, Cell]:
        return {xml_safe(k): xml_safe(v) for k, v in record.items()} | {
            "color": colours[str(record["group"])]
        }

    for site in map(attributes, tables.sites(design).records()):
        graph.add_nodes_from([(site.pop("id"), site)])
    for k, link in enumerate(map(attributes, tables.design_links(design).records())):
        graph.add_edges_from([(link.pop("a"), link.pop("b"), f"e{k}", link)])
    file = io.BytesIO()
    nx.write_graphml_xml(graph, file, infer_numeric_types=True)
    return file.getvalue()
