"""The one function that all distances go through, and places as points in space."""

import numpy as np

from hrnplatform.model.arrays import Floats

EARTH_KM = 6371.0088
PLANAR = "planar"
GEOGRAPHIC = "geographic"
TSPLIB_METRICS = ("EUC_2D", "CEIL_2D", "ATT", "GEO")


def distance(metric: str, p: Floats, q: Floats) -> Floats:
    """Distances between points whose last axis is (x, y), or (lon, lat) if geographic. Broadcasts."""
    if metric == GEOGRAPHIC:
        return _great_circle(np.radians(p), np.radians(q))
    if metric == "GEO":
        return _tsplib_geo(p, q)
    dx, dy = p[..., 0] - q[..., 0], p[..., 1] - q[..., 1]
    square = dx * dx + dy * dy
    if metric == "ATT":
        return np.ceil(np.sqrt(square / 10))
    if metric == "EUC_2D":
        return np.floor(np.sqrt(square) + 0.5)
    return np.ceil(np.sqrt(square)) if metric == "CEIL_2D" else np.sqrt(square)


def _great_circle(p: Floats, q: Floats) -> Floats:
    half = np.sin((p - q) / 2) ** 2
    haversine = half[..., 1] + np.cos(p[..., 1]) * np.cos(q[..., 1]) * half[..., 0]
    return 2 * EARTH_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def _tsplib_geo(p: Floats, q: Floats) -> Floats:
    """TSPLIB's GEO: x is latitude and y longitude, as degrees.minutes, with its own pi and radius."""
    p, q = (3.141592 * (np.trunc(v) + 5 * (v - np.trunc(v)) / 3) / 180 for v in (p, q))
    turn = np.cos(p[..., 1] - q[..., 1])
    cosine = ((1 + turn) * np.cos(p[..., 0] - q[..., 0]) - (1 - turn) * np.cos(p[..., 0] + q[..., 0])) / 2
    return np.floor(6378.388 * np.arccos(np.clip(cosine, -1, 1)) + 1)


def to_sphere(places: Floats) -> Floats:
    """Rows of (lon, lat) as points of the unit sphere, where means and nearness ignore the date line."""
    lon, lat = np.radians(places).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def from_sphere(points: Floats) -> Floats:
    """The (lon, lat) that lies in the direction of each point."""
    x, y, z = points.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
