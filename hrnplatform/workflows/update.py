"""Apply edits to a stored network, as a new version."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hrnplatform.formats.hints import NO_HINTS, Hints
from hrnplatform.formats.read import read_partial
from hrnplatform.model.checks import flag
from hrnplatform.model.errors import InputError
from hrnplatform.model.network import Network
from hrnplatform.model.words import counted, some
from hrnplatform.store.listing import Saved
from hrnplatform.store.workflow_store import WorkflowStore
from hrnplatform.workflows.update_edits import Edit, Editor, edits_of
from hrnplatform.workflows.watcher import Watcher


class Updated(NamedTuple):
    """`saved` is None after a dry run. `outdated` names the accepted design, if that is out of date."""

    network: Network
    changes: list[str]
    saved: Saved | None
    outdated: str | None


def update(
    name: str,
    files: Sequence[Path],
    hints: Hints,
    edits: Sequence[Edit],
    scale: float | None,
    dry_run: bool,
    watcher: Watcher,
) -> Updated:
    """Scale the demands that are there, then apply the files, then the edits: all of it, or none."""
    for whole_only in ("gravity", "snap", "largest_component", "skip_unplaced"):
        if getattr(hints, whole_only) != getattr(NO_HINTS, whole_only):
            raise InputError(f"{flag(whole_only)} needs the whole network; use it with `hrn import`")
    with WorkflowStore.open(progress=watcher.step) as store:
        before = store.network(name)
        editor = Editor(before)
        if scale is not None:
            editor.scale(scale)
        drafts = [read_partial(path, hints=hints, known=before) for path in files]
        if hints.demands:
            drafts.append(read_partial(hints.demands, "demands", hints=hints, known=before))
        for draft in drafts:
            editor.notes += draft.notes
            editor.apply(edits_of(draft))
        editor.apply(edits)
        after = editor.network()
        for note in editor.notes:
            watcher.tell(f"note: {note}")
        changes = changes_between(before, after)
        note = f"update: {'; '.join(changes)}"
        saved = None if dry_run else store.save_edit(before, after, note)
        info = store.networks(name)[0]
        return Updated(after, changes, saved, info.accepted if info.out_of_date else None)


def changes_between(before: Network, after: Network) -> list[str]:
    """One line for each kind of change, such as "2 sites added (A, B)"."""
    lines = []
    for (noun, old), (_, new) in zip(_parts(before), _parts(after), strict=True):
        for verb, keys in (
            ("added", [key for key in new if key not in old]),
            ("changed", [key for key in new if key in old and old[key] != new[key]]),
            ("removed", [key for key in old if key not in new]),
        ):
            if keys:
                lines.append(f"{counted(len(keys), noun)} {verb} ({some(keys, 3)})")
    return lines


def _parts(network: Network) -> list[tuple[str, dict[str, object]]]:
    return [
        ("site", {site.id: site for site in network.sites}),
        ("link", dict(network.link_by_id)),
        ("demand", {f"{d.a}–{d.b}": d.volume for d in network.demands}),
    ]
