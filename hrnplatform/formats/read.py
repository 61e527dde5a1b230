"""The one entry for reading a network, whatever its format."""

from pathlib import Path
from typing import NamedTuple

from hrnplatform.formats.draft import DemandRow, Draft, LinkRow, SiteRow
from hrnplatform.formats.hints import NO_HINTS, Hints
from hrnplatform.formats.joining import build
from hrnplatform.formats.json_text import parse_json
from hrnplatform.formats.network_json import read_network_json
from hrnplatform.formats.positions import settle_positions
from hrnplatform.formats.sndlib import read_native
from hrnplatform.formats.source import Source
from hrnplatform.model.network import Network


class Reading(NamedTuple):
    """A network, and what was assumed or left out in reading it."""

    network: Network
    notes: tuple[str, ...]


def read(*sources: str | Path, hints: Hints = NO_HINTS) -> Reading:
    """Read files, or a `topohub:` name, as one network."""
    first = str(sources[0])
    if first.startswith("topohub:"):
        import topohub

        data, draft = topohub.get(first[8:], use_names=True), Draft(first)
        draft.sites = [SiteRow(n["id"], *n["pos"]) for n in data["nodes"]]
        draft.links = [LinkRow(e["source"], e["target"]) for e in data["edges"]]
        draft.demands = [
            DemandRow(a, b, v) for a, r in data["graph"]["demands"].items() for b, v in r.items()
        ]
        settle_positions(draft, hints, "geographic")
    else:
        source = Source.open(first, hints)
        draft = source.draft
        if source.text.lstrip().startswith("{"):
            read_network_json(parse_json(source.text, first), draft)
        else:
            read_native(source)
    network = build(draft, hints.name or draft.name or Path(first).stem)
    return Reading(network, tuple(draft.notes))
