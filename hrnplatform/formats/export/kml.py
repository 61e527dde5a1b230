"""KML for Google Earth: folders of sites, of each group's links, and of ducts."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from hrnplatform.formats.export.features import Feature, duct_features, link_features, site_features
from hrnplatform.formats.export.tables import xml_safe
from hrnplatform.model.design import Design
from hrnplatform.model.distance import GEOGRAPHIC
from hrnplatform.model.errors import InputError


def to_kml(design: Design, colours: Mapping[str, str]) -> bytes:
    if design.network.geometry != GEOGRAPHIC:
        raise InputError(
            f"KML needs latitudes and longitudes, and the sites of {design.network.name} have none; "
            "export .geojson, .svg or .graphml instead"
        )
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _named(root, "Document", design.name or design.network.name)
    _style(document, "duct", "#b0b7c0", width=1)
    for name, group in zip(design.layout.names, design.groups, strict=True):
        _style(document, name, colours[name], width=3 if group.level == design.layout.depth else 6)
        _style(document, f"{name}-hub", colours[name], icon=1.3)
    sites = _named(document, "Folder", "Sites")
    for site in site_features(design):
        _placemark(sites, site, f"{site.values['group']}{'-hub' * (site.values['role'] == 'hub')}")
    folders = {name: _named(document, "Folder", name) for name in design.layout.names}
    for link in link_features(design):
        _placemark(folders[str(link.values["group"])], link, str(link.values["group"]))
    if design.network.links:
        ducts = _named(document, "Folder", "Ducts")
        for duct in duct_features(design):
            _placemark(ducts, duct, "duct")
    indent(root, " ")
    return tostring(root, "utf-8", xml_declaration=True)


def _named(parent: Element, tag: str, name: str) -> Element:
    element = SubElement(parent, tag)
    SubElement(element, "name").text = xml_safe(name)
    return element


def _style(document: Element, id: str, colour: str, width: int = 1, icon: float = 0.7) -> None:
    style = SubElement(document, "Style", id=id)
    for tag, measure, size in (("IconStyle", "scale", icon), ("LineStyle", "width", width)):
        part = SubElement(style, tag)
        SubElement(
            part, "color"
        ).text = f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}"  # Alpha, blue, green, red.
        SubElement(part, measure).text = str(size)


def _placemark(folder: Element, feature: Feature, style: str) -> None:
    """Values go in ExtendedData and not in a description, which viewers would read as HTML."""
    mark = _named(folder, "Placemark", feature.name)
    SubElement(mark, "styleUrl").text = f"#{style}"
    data = SubElement(mark, "ExtendedData")
    for name, value in feature.values.items():
        SubElement(SubElement(data, "Data", name=xml_safe(name)), "value").text = xml_safe(str(value))
    if not feature.points:
        return
    shape = SubElement(mark, "Point" if len(feature.points) == 1 else "LineString")
    if len(feature.points) > 1:
        SubElement(shape, "tessellate").text = "1"
    SubElement(shape, "coordinates").text = " ".join(f"{lon!r},{lat!r}" for lon, lat in feature.points)
