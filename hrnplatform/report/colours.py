"""A colour for each group, chosen so that neighbours differ, for colour-blind readers too."""

from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from hrnplatform.model.arrays import Floats
from hrnplatform.model.design import Design
from hrnplatform.report.sheet import Sheet

TOP, MIDDLE = "#1b2a41", "#64748f"

PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#7b5cc4", "#999933", "#882255", "#3fc1b0", "#8c6d4f", "#ee6677"),
)
"""The first six are Okabe and Ito's, which stay apart under every common kind of colour blindness."""

_NEIGHBOURS = 16


def group_colours(design: Design, sheet: Sheet | None = None) -> list[str]:
    """In the order of the groups. No two local groups are alike until the palette runs out."""
    sheet = sheet or Sheet(design)
    local = design.layout.local
    palette = PALETTE[: max(len(local), 1)]
    likeness, chosen = _likeness(palette), list[int]()
    for k, closeness in enumerate(_closeness(design, sheet)):
        clash = sum(
            (weight * likeness[chosen[other]] for other, weight in closeness.items() if other < k), 0.0
        )
        chosen.append(int(np.argmin(clash + 1e-9 * np.arange(len(palette)))))
    colours = (palette[k] for k in chosen)
    depth = design.layout.depth
    return [next(colours) if g.level == depth else TOP if g.level == 1 else MIDDLE for g in design.groups]


def _closeness(design: Design, sheet: Sheet) -> list[dict[int, float]]:
    """For each local group, how much it matters to differ from each of the others."""
    local = design.layout.local
    if not local:
        return []
    centres = np.array(
        [sheet.xy[[sheet.index[site] for site in group.sites]].mean(axis=0) for group in local]
    )
    _, nearest = KDTree(centres).query(centres, list(range(1, min(_NEIGHBOURS, len(local)) + 1)))
    found: list[dict[int, float]] = [{} for _ in local]
    sharing = defaultdict(set)
    for k, group in enumerate(local):
        for rank, other in enumerate(nearest[k].tolist(), 1):
            found[k][other] = found[other][k] = max(found[k].get(other, 0), 1 / rank)
        for duct in (duct for link in group.links for duct in link.over):
            sharing[duct].add(k)
    for groups in sharing.values():
        for k in groups:
            found[k].update(dict.fromkeys(groups, 10.0))
    return found


def _likeness(palette: tuple[str, ...]) -> Floats:
    """Judged by lightness and blue against yellow, with little credit for red against green."""
    red, green, blue = np.array([list(bytes.fromhex(colour[1:])) for colour in palette]).T / 255
    seen = np.column_stack(
        [0.3 * red + 0.6 * green + 0.1 * blue, (red + green) / 2 - blue, 0.25 * (red - green)]
    )
    return 1 / (((seen[:, None] - seen) ** 2).sum(axis=2) + 1e-7)
