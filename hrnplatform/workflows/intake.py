"""The networks that a command designs. A file becomes a current version only with the first result."""

from collections.abc import Sequence
from shlex import quote
from typing import TYPE_CHECKING, Self

from hrnplatform.formats.design_json import is_design_file
from hrnplatform.model.errors import InputError
from hrnplatform.model.network import Network
from hrnplatform.workflows.sources import Source
from hrnplatform.workflows.watcher import Watcher

if TYPE_CHECKING:
    from hrnplatform.store.pending import PendingImport
    from hrnplatform.store.store import Store
    from hrnplatform.store.workflow_store import WorkflowStore


def refuse_part(store: "Store", network: Network, files: Sequence[str]) -> None:
    """A network that was read out of a design file may be a part, so it never replaces a larger one."""
    if store.kind(network.name) != "network" or not (file := next(filter(is_design_file, files), None)):
        return
    if len(network.sites) < (sites := store.networks(network.name)[0].sites):
        raise InputError(
            f"{file}: this design may cover only a part of {network.name}, which is stored with {sites:,} "
            f"sites. Design a part with `hrn design {quote(network.name)} --where …`; or take the network "
            f"out of the file with `hrn import {quote(file)} --no-store --json`, and import that"
        )


class Intake:
    """If its block ends in a refusal before `confirm`, every network is left as it was."""

    def __init__(self, store: "WorkflowStore", watcher: Watcher) -> None:
        self._store, self._watcher = store, watcher
        self._imports: list[PendingImport] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            self.withdraw()

    def pull(self, source: Source, read: Network | None) -> Network:
        """The network to design. `read` is that of the source's files, if it has any."""
        if read is None:
            return self._store.network(source.names[0], where=source.where)
        refuse_part(self._store, read, source.names)
        return self.add(read, f"imported from {', '.join(source.names)}", source.where).network

    def add(self, network: Network, note: str, where: str | None = None) -> "PendingImport":
        self._imports.append(self._store.begin_import(network, note, where))
        return self._imports[-1]

    def waits(self, name: str) -> bool:
        """Whether this network's content has yet to become current."""
        return any(pending.waiting for pending in self._imports if pending.network.name == name)

    def confirm(self) -> None:
        while self._imports:
            pending = self._imports.pop(0)
            name, waited = pending.network.name, pending.waiting
            if saved := pending.confirm():
                self._watcher.tell(f"Stored the network {name}, version {saved.version}.")
            elif waited:
                self._watcher.tell(f"warning: {name} was changed meanwhile, and is left as it is now.")

    def withdraw(self) -> None:
        while self._imports:
            self._imports.pop().withdraw()
