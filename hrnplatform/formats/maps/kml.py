"""KML, as Google Earth and My Maps save it."""

import re

from hrnplatform.formats.crs import WGS84
from hrnplatform.formats.draft import Point
from hrnplatform.formats.maps.features import Feature, add_features
from hrnplatform.formats.source import Source
from hrnplatform.formats.xml_text import Element
from hrnplatform.model.words import counted


def read_kml(root: Element, source: Source) -> None:
    draft, features = source.draft, []
    for placemark in root.all("Placemark"):
        where = f"{source.label}, line {placemark.line}"
        try:
            features.append(_feature(placemark, where))
        except ValueError:
            draft.problem(where, "the placemark's coordinates are not longitude,latitude")
    if remote := len(list(root.all("NetworkLink"))):
        draft.note(f"left out {counted(remote, 'link')} to other KML files; nothing is fetched.")
    draft.note_unread("the elements", (x.tag for x in root.all("GroundOverlay", "PhotoOverlay", "Tour")))
    draft.crs = WGS84
    add_features(features, "geographic", False, source)


def _feature(placemark: Element, where: str) -> Feature:
    attributes = {
        child.tag: child.text for child in placemark.children if child.tag in ("name", "description")
    }
    for data in placemark.all("Data", "SimpleData"):
        attributes[data.attributes.get("name", "")] = data.text_of("value") or data.text
    feature = Feature(attributes, where)
    for shape in placemark.all("Point", "LineString", "Polygon", "Track", "Model"):
        if shape.tag == "Point":
            (point,) = _points(shape)
            feature.points.append(point)
        elif shape.tag == "LineString":
            feature.strokes += filter(None, [_points(shape)])
        else:
            feature.others.append(f"a {shape.tag}")
    return feature


def _points(shape: Element) -> list[Point]:
    positions = (
        text.split(",")
        for text in re.sub(r" ?, ?", ",", " ".join(shape.text_of("coordinates").split())).split()
    )
    points = []
    for lon, lat, *height in positions:
        if len(height) > 1:
            raise ValueError
        points.append((float(lon), float(lat)))
    return points
