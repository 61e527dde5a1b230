"""From longitude and latitude to a flat sheet, in Earth radii, with north up.

Both projections keep areas: Lambert's azimuthal one for a region, centred on it, and Equal Earth
(Šavrič, Patterson and Jenny, 2018) for a network that spans much of the globe.
"""

from dataclasses import dataclass

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.distance import from_sphere, to_sphere

_WIDEST_REGION = np.radians(50)
_STEP = np.radians(1.5)


@dataclass(frozen=True)
class Projection:
    lon: float
    lat: float
    world: bool

    @classmethod
    def fitting(cls, places: Floats) -> "Projection":
        lons = np.sort(places[:, 0] % 360)
        gaps = np.diff(lons, append=lons[0] + 360)
        middle = (lons[gaps.argmax()] + gaps.max() / 2) % 360 - 180
        region = cls(float(middle), float(places[:, 1].min() + places[:, 1].max()) / 2, world=False)
        return region if region.angles(places).max() <= _WIDEST_REGION else cls(region.lon, 0.0, world=True)

    def angles(self, places: Floats) -> Floats:
        """How far each place is from the centre, in radians."""
        return np.arccos(np.clip(to_sphere(places) @ to_sphere(np.array([[self.lon, self.lat]]))[0], -1, 1))

    def points(self, places: Floats) -> Floats:
        east, north = np.radians(self._east(places)), np.radians(places[:, 1])
        if self.world:
            return equal_earth(east, north)
        centre = np.radians(self.lat)
        stretch = 1 / np.maximum(np.cos(self.angles(places) / 2), 1e-6)
        up = np.cos(centre) * np.sin(north) - np.sin(centre) * np.cos(north) * np.cos(east)
        return np.column_stack([np.cos(north) * np.sin(east), up]) * stretch[:, None]

    def line(self, places: Floats) -> list[Floats]:
        """Along great circles, in more than one piece where the line runs off the edge of a world map."""
        places = _along_great_circles(places)
        jumps = (np.abs(np.diff(self._east(places))) > 180) & self.world
        return np.split(self.points(places), np.flatnonzero(jumps) + 1)

    def _east(self, places: Floats) -> Floats:
        return (places[:, 0] - self.lon + 180) % 360 - 180


def equal_earth(east: Floats, north: Floats) -> Floats:
    """Both in radians, `east` from the central meridian."""
    height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    angle = np.arcsin(np.sqrt(3) / 2 * np.sin(north))
    return np.column_stack([2 / np.sqrt(3) * east * np.cos(angle) / height.deriv()(angle), height(angle)])


def _along_great_circles(places: Floats) -> Floats:
    ends = to_sphere(places)
    steps = np.ceil(np.arccos(np.clip((ends[:-1] * ends[1:]).sum(axis=1), -1, 1)) / _STEP).astype(int)
    if steps.max() <= 1:
        return places
    chords = [
        np.linspace(p, q, max(n, 1), endpoint=False) for p, q, n in zip(ends, ends[1:], steps, strict=False)
    ]
    return from_sphere(np.concatenate([*chords, ends[-1:]]))
