"""From drafts to a checked network."""

from hrnplatform.formats.draft import Draft
from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.network import Network


def build(draft: Draft, name: str) -> Network:
    """The network, or an InputError with the draft's problems and those of its values. Adds to its notes."""
    builder = NetworkBuilder(name, draft.metric)
    builder.problems, builder.notes = draft.problems, draft.notes
    for s in draft.sites:
        builder.add_site(
            s.id,
            x=s.x,
            y=s.y,
            lat=s.lat,
            lon=s.lon,
            hub_cost=s.hub_cost,
            properties=s.properties,
            where=s.where,
        )
    for x in draft.links:
        builder.add_link(
            x.a,
            x.b,
            id=x.id,
            length=x.length,
            cost=x.cost,
            properties=x.properties,
            shape=x.shape,
            where=x.where,
        )
    for demand in draft.demands:
        builder.add_demand(*demand)
    return builder.build()
