"""An import that waits for a command's first result, so that a refusal changes no network."""

from contextlib import suppress

from hrnplatform.model.errors import InputError
from hrnplatform.model.network import Network
from hrnplatform.store import catalogue, deletion, names, origins, parts, versions
from hrnplatform.store.database import Database
from hrnplatform.store.listing import Saved
from hrnplatform.store.writer import writing


class PendingImport:
    """`network` is what to design: the whole, or the part that `where` picks.

    A solver may refuse its options at any time, and a version that was once current cannot be taken back
    without loss. So changed content waits for `confirm`. A new name is stored at once, and `withdraw`
    deletes it again. `replaces` is the version that was current, if the name was known.
    """

    def __init__(self, database: Database, whole: Network, note: str, where: str | None = None) -> None:
        self._database, self._whole, self._note = database, whole, note
        self.waiting = False
        self._created: Saved | None = None
        names.check_new(whole.name)
        with writing(database, whole.name) as writer:
            if names.kind(database, whole.name) == "network":
                self.replaces, self.waiting = versions.compare(writer, whole)
            else:
                self._created = versions.save(writer, whole, note)
        try:
            self.network = origins.noted(self._pull(where), origins.pulled(database.identity, where))
        except InputError:
            self.withdraw()
            raise

    def confirm(self) -> Saved | None:
        """What was stored, if anything. A change that was made to the network meanwhile stands."""
        if not self.waiting:
            return self._created
        self._database.revive()
        with writing(self._database, self._whole.name) as writer, suppress(versions.ChangedMeanwhileError):
            if names.kind(self._database, self._whole.name) == "network":
                return versions.save(writer, self._whole, self._note, based_on=self.replaces.state)
        return None

    def withdraw(self) -> None:
        """A new network stays if another command has built on it."""
        if not self._created:
            return
        with writing(self._database, self._whole.name) as writer:
            untouched = [(n.version, n.designs) for n in catalogue.networks(self._database, writer.network)]
            if untouched == [(1, 0)] and not versions.compare(writer, self._whole)[1]:
                deletion.delete_network(writer)

    def _pull(self, where: str | None) -> Network:
        if self.waiting:
            return self._whole if where is None else parts.of_unsaved(self._database, self._whole, where)
        if where is None:
            return versions.current(self._database, self._whole.name).network
        return parts.of_current(self._database, self._whole.name, where)
