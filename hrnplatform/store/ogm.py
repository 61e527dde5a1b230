"""py2neo object mappings for networks, sites, rings and designs. Needs the `py2neo` extra.

from hrnplatform.store import ogm

network = ogm.connect().get(ogm.Network, "germany50")
hubs = [site.id for site in network.sites if site.hub]
"""

from contextlib import closing
from typing import Any

from hrnplatform.model.progress import Report
from hrnplatform.store import schema

try:
    from py2neo.ogm import Label, Model, Property, RelatedFrom, RelatedTo, Repository
except ImportError as error:
    raise ImportError("the object mappings need the py2neo extra: pip install '.[py2neo]'") from error

__all__ = ["CandidateRing", "Design", "Group", "Network", "Ring", "Site", "connect"]


class Site(Model):
    """An id is unique only within a network, so sites have no primary key. A saved change makes a version."""

    id = Property()
    x = Property()
    y = Property()
    lat = Property()
    lon = Property()
    hub_cost = Property()
    hub = Label("Hub")
    access = Label("Access")
    network = RelatedFrom("Network", "HAS_SITE")


class Group(Model):
    """`site_ids` is in ring order, which `sites` need not be."""

    name = Property()
    level = Property()
    kind = Property()
    site_ids = Property("sites")
    hub_ids = Property("hubs")
    length = Property()
    load = Property()
    local = Label("Local")
    sites = RelatedTo(Site, "MEMBER")
    design = RelatedFrom("Design", "HAS_GROUP")


class Ring(Group):
    """A group of the kind `ring`."""


class CandidateRing(Model):
    cost = Property()
    site_ids = Property("sites")
    hub_ids = Property("hubs")
    sites = RelatedTo(Site, "MEMBER")


class Design(Model):
    __primarykey__ = "name"

    name = Property()
    version = Property()
    status = Property()
    cost = Property()
    lower_bound = Property()
    gap = Property()
    groups = RelatedTo(Group, "HAS_GROUP")
    network = RelatedFrom("Network", "HAS_DESIGN")
    parent = RelatedTo("Design", "DERIVED_FROM")


class Network(Model):
    __primarykey__ = "name"

    name = Property()
    version = Property()
    sites = RelatedTo(Site, "HAS_SITE")
    designs = RelatedTo(Design, "HAS_DESIGN")
    accepted = RelatedTo(Design, "ACCEPTED")
    candidates = RelatedTo(CandidateRing, "HAS_CANDIDATE")


class _OwnRepository(Repository):
    def match(self, model: type[Model], primary_value: Any = None) -> Any:
        """Our models match only our nodes, whatever else in the database has their labels."""
        found = super().match(model, primary_value)
        return (
            found.where("_:_Hrn")
            if issubclass(model, (Site, Group, CandidateRing, Design, Network))
            else found
        )


def connect(progress: Report | None = None) -> Repository:
    """A py2neo repository on the server that `Store.open` would use."""
    with closing(schema.connect(progress)) as database:
        address = database.address
    return _OwnRepository(address.uri, name=address.database, auth=address.auth)
