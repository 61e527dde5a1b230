"""Make the report's country outlines again, from Natural Earth's 1:50m countries (public domain).

The npm package world-atlas (ISC licence, by Mike Bostock) holds them as TopoJSON:

    npm pack world-atlas@2.0.2
    python scripts/make_countries.py world-atlas-2.0.2.tgz
"""

import json
import sys
import tarfile
from pathlib import Path

import numpy as np

from hrnplatform.system.files import replacing

TARGET = Path(__file__).parents[1] / "hrnplatform/report/assets/countries.npz"
CREDIT = "Natural Earth 1:50m Admin 0 countries, public domain, by way of the world-atlas 2.0.2 package"


def outlines(topology):
    """Each polygon's country number and outer boundary, in degrees that never jump at the antimeridian."""
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    for number, country in enumerate(topology["objects"]["countries"]["geometries"]):
        for outer, *_ in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            points = np.concatenate([(arcs[k] if k >= 0 else arcs[~k][::-1])[1:] for k in outer])
            points[:, 0] = np.unwrap(points[:, 0], period=360)
            if country["properties"]["name"] != "Antarctica" and len(points) > 2:
                yield number, points


def main(package):
    with tarfile.open(package) as archive:
        countries, rings = zip(
            *outlines(json.load(archive.extractfile("package/countries-50m.json"))), strict=True
        )
    hundredths = np.rint(np.concatenate(rings) * 100).astype(np.int32)
    steps = np.diff(hundredths, axis=0, prepend=0).T.copy()
    with replacing(TARGET) as file:
        np.savez_compressed(
            file, steps=steps, sizes=list(map(len, rings)), countries=countries, credit=CREDIT
        )


if __name__ == "__main__":
    main(sys.argv[1])
