"""What a failure loses, by a slow and separate route: each demand is followed through graphs."""

import itertools

import networkx as nx


def lost_demands(design, plant, ducts=(), sites=()):
    """The numbers of the demands between working sites that have no way left."""
    names = iter(span.ducts for span in plant.spans)
    graphs = []
    for group in design.groups:
        graph = nx.Graph()
        graph.add_nodes_from(site for site in group.sites if site not in sites)
        for over in itertools.islice(names, len(group.links)):
            touched = [end for id in over for end in (plant.ducts[id].a, plant.ducts[id].b)]
            if not set(over) & set(ducts) and not set(touched) & set(sites):
                graph.add_edge(*(end for end in touched if touched.count(end) % 2))
        graphs.append(graph)
    whole = nx.compose_all(graphs)
    paths = {(route.a, route.b): route.path for route in design.routes}

    def works(a, b):
        if design.routes:
            return nx.is_path(whole, paths[a, b])
        return (
            _dual_works(design, graphs, a, b) if design.options.homing == "dual" else nx.has_path(whole, a, b)
        )

    demands = enumerate(design.network.demands)
    return [k for k, (a, b, volume) in demands if volume and not {a, b} & set(sites) and not works(a, b)]


def _dual_works(design, graphs, a, b):
    local = [k for k, group in enumerate(design.groups) if group.level == 2]
    i, j = (next(k for k in local if end in design.groups[k].sites) for end in (a, b))
    if i == j:
        return nx.has_path(graphs[i], a, b)
    near, far = (
        set(design.groups[k].hubs) & nx.node_connected_component(graphs[k], x) for k, x in ((i, a), (j, b))
    )
    return any(nx.has_path(graphs[0], g, h) for g in near for h in far)
