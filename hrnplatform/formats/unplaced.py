"""Sites whose position is blank, or so far from the others that it is probably a mistake."""

import numpy as np

from hrnplatform.formats.draft import Draft, SiteRow
from hrnplatform.formats.maps.surface import Surface
from hrnplatform.model.distance import from_sphere, to_sphere
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import counted, some

_OPEN_SEA_KM = 500
"""No land is this near to latitude 0, longitude 0."""

_LEAST_SPREAD_KM = 50
_SLIPS = {
    "its latitude and longitude are swapped": lambda points: points[:, ::-1],
    "its latitude has the wrong sign": lambda points: points * (1, -1),
    "its longitude has the wrong sign": lambda points: points * (-1, 1),
}


def check_zeros(draft: Draft, skip: bool) -> None:
    """People type 0, 0 for a position that they do not know. To `skip` such sites, it is made blank."""
    zeros = [site for site in draft.sites if site.position == (0, 0)]
    others = np.array([s.position for s in draft.sites if s.is_placed and s.position != (0, 0)], float)
    if not zeros or not len(others):
        return
    geographic = zeros[0].lat is not None
    far = _OPEN_SEA_KM if geographic else 5 * np.ptp(others, axis=0).max() if len(others) > 2 else np.inf
    if Surface(geographic).between((0, 0), others).min() <= far:
        return
    if not skip:
        draft.notes.append(
            f"The position 0, 0 is far from all others, and may stand for an unknown one: {_listed(zeros)}. "
            "Correct it, or set --skip-unplaced."
        )
    for site in zeros if skip else ():
        site.x = site.y = site.lat = site.lon = None


def note_slips(draft: Draft) -> None:
    """Names the sites that are far from the rest, and would be among them but for a slip in typing."""
    sites = [site for site in draft.sites if site.lat is not None and site.is_placed]
    if len(sites) < 3:
        return
    points, between = np.array([site.position for site in sites], float), Surface(True).between
    centre = from_sphere(np.median(to_sphere(points), axis=0)[None])[0]
    away = between(centre, points)
    spread = max(3 * float(np.median(away)), _LEAST_SPREAD_KM)
    far = away > 2 * spread
    if far.sum() > max(1, len(sites) / 10):
        return  # The network is spread out.
    if not far.any() and len(sites) > 3:
        # In a network as wide as a continent, nowhere on Earth is that far.
        spread = max(float(np.sort(away)[-2]), 10 * _LEAST_SPREAD_KM)
        far = away > 2.5 * spread
    for slip, mended in _SLIPS.items():
        found = far & (between(centre, mended(points)) <= spread)
        far &= ~found
        if found.any():
            listed = _listed([sites[k] for k in np.flatnonzero(found)])
            draft.notes.append(f"A site is far from the others, and would be among them if {slip}: {listed}.")


def note_unplaced(draft: Draft) -> None:
    """A network knows no rows, so they are named here, before a design asks for the positions."""
    blank = [site for site in draft.sites if site.position is None]
    if 0 < len(blank) < len(draft.sites):
        draft.notes.append(
            f"No position for {counted(len(blank), 'site')}, and straight lines need one: {_listed(blank)}. "
            "Add it, or set --skip-unplaced."
        )


def drop_unplaced(draft: Draft) -> None:
    blank = [site for site in draft.sites if site.position is None]
    if len(blank) == len(draft.sites):
        raise InputError(
            *draft.problems or [f"{draft.label}: no site has a position, so --skip-unplaced leaves none"]
        )
    if not blank:
        return
    gone, before = {site.id for site in blank}, (len(draft.links), len(draft.demands))
    draft.sites = [site for site in draft.sites if site.position]
    draft.links = [x for x in draft.links if x.a not in gone and x.b not in gone]
    draft.demands = [x for x in draft.demands if x.a not in gone and x.b not in gone]
    draft.notes.append(
        f"Left out {counted(len(blank), 'site')} with no position, and with them "
        f"{counted(before[0] - len(draft.links), 'link')} and "
        f"{counted(before[1] - len(draft.demands), 'demand')}: {_listed(blank)}."
    )


def _listed(sites: list[SiteRow]) -> str:
    return some(f"{site.id!r} ({site.where})" if site.where else repr(site.id) for site in sites)
