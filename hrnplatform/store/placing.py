"""Which version a design belongs to, and whether the network that it brings becomes the current one."""

import json

from hrnplatform.model.errors import StoreError
from hrnplatform.model.network import Network, part_of
from hrnplatform.store import names, parts, records, versions
from hrnplatform.store.origins import origin_of
from hrnplatform.store.writer import Writer

_NOTE = "stored with a design"


def place(writer: Writer, network: Network) -> tuple[int, str | None]:
    """The version that a design's network is or is a part of, and that part's predicate.

    New content becomes a version. It does not become current if it was read from this very store, whose
    network has been replaced since; nor if it has fewer sites and may be a part, which a design file
    does not say.
    """
    origin = origin_of(network)
    from_here = origin.server == writer.database.identity
    if names.kind(writer.database, network.name) != "network":
        if from_here:
            raise StoreError(f"the network {network.name!r} was deleted while it was being designed")
        return versions.save(writer, network, _NOTE).version, None
    if known := versions.holding(writer.database, network):
        return known
    current = versions.compare(writer, network)[0].network
    if origin.may_be_part and (number := _cut_from(writer, network)):
        where = origin.where or f"s.id IN {json.dumps(list(network.index), ensure_ascii=False)}"
        parts.note(writer, number, network, where)
        return number, where
    if from_here or (origin.may_be_part and len(network.sites) < len(current.sites)):
        return versions.set_aside(writer, network, f"{_NOTE}, and not made current"), None
    return versions.save(writer, network, _NOTE).version, None


def _cut_from(writer: Writer, network: Network) -> int | None:
    """The version of which this is exactly a part: the current one, or else the newest."""
    digest = records.digest(network)
    for (number,) in writer.run(
        """
        MATCH (n:_Hrn {hrn_key: $key})-[:HAS_VERSION]->(v:_Hrn) WHERE v.sites > $sites
        RETURN v.number ORDER BY v.number = n.version DESC, v.number DESC
        """,
        sites=len(network.sites),
    ):
        whole = versions.recorded(writer.database, writer.network, number).network
        if records.digest(part_of(whole, network.index)) == digest:
            return int(number)
    return None
