"""Positions and lengths that a graph leaves out, estimated and marked so."""

import numpy as np

from hrnplatform.formats.draft import Draft
from hrnplatform.formats.maps.surface import Surface
from hrnplatform.model.distance import from_sphere
from hrnplatform.model.words import counted, some


def estimate_missing(draft: Draft) -> None:
    """Only where a link needs it for its length."""
    placed = {site.id for site in draft.sites if site.position}
    unmeasured = [x for x in draft.links if x.length is None and x.cost is None and not {x.a, x.b} <= placed]
    if not unmeasured:
        return
    if placed and (estimated := _estimate_positions(draft)):
        draft.notes.append(
            f"Estimated the positions of {counted(len(estimated), 'site')} from their neighbours, "
            f"marked position_estimated: {some(map(repr, estimated))}."
        )
        placed.update(estimated)
    if left := [x for x in unmeasured if not {x.a, x.b} <= placed and x.a != x.b]:
        given = [x.length for x in draft.links if isinstance(x.length, float)]
        length = float(np.median(given)) if given else 1.0
        for link in left:
            link.length, link.properties["length_estimated"] = length, True
        draft.notes.append(
            f"Gave the length {length:g} to {counted(len(left), 'link')} with no length and no positions "
            "to take one from, marked length_estimated."
        )


def _estimate_positions(draft: Draft) -> list[str]:
    """Puts each unplaced site at the mean of its neighbours, all at once, so a chain is spread evenly."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components, laplacian
    from scipy.sparse.linalg import splu

    sites, index = draft.sites, {site.id: k for k, site in enumerate(draft.sites)}
    pairs = {(index[x.a], index[x.b]) for x in draft.links if x.a in index and x.b in index and x.a != x.b}
    ends = np.array(sorted(pairs | {(b, a) for a, b in pairs}), np.int32).reshape(-1, 2)
    adjacent = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (len(sites), len(sites))).tocsr()
    part = connected_components(adjacent, directed=False)[1]
    known = np.array([site.is_placed for site in sites])
    blank = np.array([(s.x, s.y, s.lat, s.lon) == (None,) * 4 for s in sites])
    wanted = np.flatnonzero(blank & np.isin(part, part[known]))
    if not len(wanted):
        return []
    geographic = any(site.lat is not None for site in sites)
    # In space, since a mean of degrees would put the middle of the Pacific in Africa.
    points = Surface(geographic).in_space([s.position for s in sites if s.position and s.is_placed])
    pull = adjacent[wanted][:, np.flatnonzero(known)] @ points
    solved = splu(laplacian(adjacent).tocsr()[wanted][:, wanted].tocsc()).solve(pull)
    for k, (east, north) in zip(
        wanted, np.round(from_sphere(solved) if geographic else solved, 6).tolist(), strict=True
    ):
        site = sites[k]
        site.lon, site.lat, site.x, site.y = (
            (east, north, None, None) if geographic else (None, None, east, north)
        )
        site.properties["position_estimated"] = True
    return [sites[k].id for k in wanted]
