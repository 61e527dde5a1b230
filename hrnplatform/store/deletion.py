"""Deletes a network or a design: it vanishes in one transaction, and is then swept up in batches."""

from hrnplatform.store import hierarchy, sites
from hrnplatform.store.writer import Writer, key_of

_HIDE = "SET x:_HrnLoose, x.hrn_network = $network REMOVE x:Network:Design:Site:Hub:Access:Core, x.hrn_key"


def hide_network(writer: Writer) -> None:
    writer.run(f"MATCH (x:Design:_Hrn {{network: $network}}) {_HIDE}")
    writer.run(f"MATCH (x:Site:_Hrn {{hrn_network: $network}}) {_HIDE}")
    writer.run(f"MATCH (x:_Hrn {{hrn_key: $key}}) {_HIDE}")


def delete_network(writer: Writer) -> None:
    hide_network(writer)
    writer.sweep()


def delete_design(writer: Writer, name: str) -> None:
    design = key_of(name)
    if writer.run("MATCH (:_Hrn {hrn_key: $design})<-[r:ACCEPTED]-() RETURN r", design=design):
        hierarchy.choose(writer, None)
    writer.run(
        f"""
        MATCH (x:Design:_Hrn {{hrn_key: $design}}) {_HIDE}
        WITH x MATCH (x)-[r:HAS_DESIGN|FOR_VERSION|DERIVED_FROM]-() DELETE r
        """,
        design=design,
    )
    writer.sweep()
    sites.prune(writer)
