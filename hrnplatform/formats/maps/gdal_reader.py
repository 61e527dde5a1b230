"""A program that prints the layers of GIS datasets as JSON: `python gdal_reader.py < request.json`.

GDAL picks a driver by itself, and drivers can be switched off only for a whole process. So it gets a process
of its own, which leaves a caller's GDAL alone, and makes a crash on a damaged file a mere error.
"""

import importlib
import json
import math
import sys
import warnings
from typing import Any

_REPEATS = ("route_points", "track_points")
"""GDAL's GPX driver offers the bends of lines as layers too."""


def main() -> None:
    import pyogrio

    request = json.load(sys.stdin)
    others = set(pyogrio.list_drivers()) - set(request["drivers"])
    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join(others), "SHAPE_RESTORE_SHX": True})
    importlib.reload(pyogrio.core)  # It registers the drivers, which is when GDAL drops those to skip.
    if left := others & set(pyogrio.list_drivers()):
        sys.exit(f"cannot switch off the GDAL drivers {', '.join(sorted(left))}")
    warnings.simplefilter("ignore")
    for path, encoding in request["datasets"]:
        try:
            names = [name for name, _ in pyogrio.list_layers(path) if name not in _REPEATS]
            answer: Any = [_layer(path, name, encoding, request["most"]) for name in names]
        except Exception as error:  # GDAL fails in many ways on a damaged file.
            answer = str(error)
        print(json.dumps(answer, default=str), flush=True)


def _layer(path: str, name: str, encoding: str | None, most: int) -> dict[str, Any]:
    import pyogrio.raw
    import shapely

    info = pyogrio.read_info(path, layer=name, encoding=encoding)
    if info["features"] > most:
        raise ValueError(f"a layer has more than the limit of {most:,} features")
    about, keys, shapes, fields = pyogrio.raw.read(
        path, layer=name, encoding=encoding, force_2d=True, return_fids=True, datetime_as_string=True
    )
    columns = {
        field: [_value(value, str(kind)) for value in values.tolist()]
        for field, kind, values in zip(about["fields"], about["dtypes"], fields, strict=True)
        if values.dtype != object or not any(isinstance(value, bytes) for value in values)
    }
    # A table's key is not among its fields, though the planner sees it there and may have named it.
    if info["fid_column"].lower() not in ("", "fid", "objectid", "ogc_fid"):
        columns = {info["fid_column"]: keys.tolist(), **columns}
    geometries = [None] * len(keys) if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
    features = [
        {"properties": {field: values[k] for field, values in columns.items()}, "geometry": _geometry(shape)}
        for k, shape in enumerate(geometries)
    ]
    return {"name": name, "crs": about["crs"], "features": features}


def _value(value: Any, kind: str) -> Any:
    """A column of whole numbers or truth values that has a blank arrives as floats."""
    if not isinstance(value, float):
        return value.tolist() if hasattr(value, "tolist") else value
    if math.isnan(value):
        return None
    return int(value) if kind.startswith("int") else bool(value) if kind == "bool" else value


def _geometry(shape: Any) -> Any:
    if shape is None or shape.is_empty:
        return None
    return (
        {"type": shape.geom_type, "coordinates": []}
        if "Polygon" in shape.geom_type
        else shape.__geo_interface__
    )


if __name__ == "__main__":
    main()
