"""The store with the steps that only our own workflows take, and that are no promise to programs."""

from hrnplatform.model.network import Network
from hrnplatform.store import catalogue, records, versions
from hrnplatform.store.listing import Saved
from hrnplatform.store.pending import PendingImport
from hrnplatform.store.store import Store
from hrnplatform.store.writer import writing


class WorkflowStore(Store):
    def begin_import(self, network: Network, note: str, where: str | None = None) -> PendingImport:
        return PendingImport(self._database(), network, note, where)

    def save_edit(self, before: Network, after: Network, note: str) -> Saved:
        """Fails unless the current version still has the content of `before`."""
        with writing(self._database(network=before.name), before.name) as writer:
            return versions.save(writer, after, note, based_on=records.digest(before))

    def is_out_of_date(self, design: str) -> bool:
        """Unlike `about`, this does not search the graph for edits, which takes seconds in a large one."""
        return catalogue.design(self._database(), design).out_of_date

    def version_of(self, network: Network) -> int | None:
        """The version that has this content, whole or as a part; the current one, if that has."""
        found = versions.holding(self._database(), network)
        return found[0] if found else None
