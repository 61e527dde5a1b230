"""Each read starts a process for GDAL, so each test reads several things at once."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from pyogrio.raw import write

from hrnplatform.formats.hints import Hints
from hrnplatform.formats.maps.datasets import Dataset
from hrnplatform.formats.maps.gis import read_datasets
from hrnplatform.formats.read import read
from hrnplatform.formats.source import Source
from hrnplatform.model.errors import InputError
from hrnplatform.workflows.sources import is_stored_name
from tests.formats.maps.test_maps import links_of
from tests.formats.tables.test_workbook import zipped


def save(path, shape, name, crs="EPSG:4326", **options):
    geometry = shapely.from_wkt([shape])
    fields = [np.array([name], object)], ["name"]
    write(path, shapely.to_wkb(geometry), *fields, geometry_type=geometry[0].geom_type, crs=crs, **options)


def test_a_shapefile_with_whatever_is_left_of_its_companions(files):
    save("sites.shp", "POINT (500000 0)", "Évora", "EPSG:32632")
    for lost in "sites.cpg", "sites.shx":
        Path(lost).unlink()
    (site,) = read(*sorted(map(str, Path().glob("sites.*")))).network.sites
    assert (site.id, site.position) == ("Évora", (9, 0))
    assert "name the .shp file" in files.problems({"other.shx": Path("sites.shp").read_bytes()})[0]


def test_the_usual_formats_in_one_archive(files):
    names = ["a.shp", "b.gpkg", "c.fgb", "d.tab", "e.mif", "f.gdb"]
    for k, name in enumerate(names):
        save(name, f"POINT ({k} 1)", name, driver={"e.mif": "MapInfo File", "f.gdb": "OpenFileGDB"}.get(name))
    parts = {
        f"maps/{path.as_posix()}": path.read_bytes() for path in sorted(Path().rglob("*")) if path.is_file()
    }
    network, notes = files.read({"all.zip": zipped({**parts, "licence.txt": "Free"})})
    assert [(s.id, round(s.lon, 5)) for s in network.sites] == [(name, k) for k, name in enumerate(names)]
    assert "all.zip: left out the packed files: 'licence.txt'." in notes


def test_layers_go_by_their_names_or_by_the_flag(files):
    save("n.gpkg", "MULTIPOINT (0 0, 1 0)", "P", layer="masts")
    save("n.gpkg", "LINESTRING (0 0, 111319.49 0)", "duct", "EPSG:3857", layer="ducts")
    save("n.gpkg", "LINESTRING (0 0, 0 1, 1 1, 1 0)", "road", layer="roads")
    save("n.gpkg", "POLYGON ((0 0, 0 1, 1 1, 0 0))", "town", layer="areas")
    with pytest.raises(InputError, match="'areas' holds only polygons"):
        read("n.gpkg", hints=Hints(layer="areas"))
    network, notes = read("n.gpkg")
    assert links_of(network) == [("P", "P-2", 1)] and "--layer can name: 'roads'" in notes[0]
    assert links_of(read("n.gpkg", hints=Hints(layer=["masts", "Roads"])).network) == [("P", "P-2", 3)]
    assert "no file has such a layer" in files.problems({"s.csv": "id\nA\n"}, layer="x")[0]


@pytest.mark.parametrize(
    "text",
    [
        '<gpx version="1.1"><wpt lat="2" lon="1"><name>P</name></wpt></gpx>',
        json.dumps(
            {
                "geometryType": "esriGeometryPoint",
                "spatialReference": {"wkid": 4326},
                "fields": [{"name": "name", "type": "esriFieldTypeString"}],
                "features": [{"attributes": {"name": "P"}, "geometry": {"x": 1, "y": 2}}],
            }
        ),
        '{"type": "Topology", "arcs": [], "objects": {"s": {"type": "GeometryCollection", "geometries": '
        '[{"type": "Point", "id": "P", "coordinates": [1, 2]}]}}}',
    ],
    ids=["GPX", "ArcGIS", "TopoJSON"],
)
def test_text_formats(files, text):
    assert [(s.id, s.lon, s.lat) for s in files.network({"file": text}).sites] == [("P", 1, 2)]


def test_no_reference_to_another_file_is_followed(files):
    save("private.gpkg", "POINT (1 2)", "secret")
    target = f"<SrcDataSource>{Path('private.gpkg').resolve()}</SrcDataSource>"
    layer = f'<OGRVRTLayer name="private">{target}</OGRVRTLayer>'
    virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    assert "can refer to other files" in files.problems({"v.shp": virtual})[0]
    assert "refers to other files" in files.problems({"v.tab": '!table\nOpen Table "private" Hide\n'})[0]
    # Even one that got past those checks meets no driver that would follow it.
    with pytest.raises(InputError, match="not recognized"):
        read_datasets(
            [Dataset("v", "data.vrt", {"data.vrt": virtual.encode()})], Source.open("v.shp", Hints())
        )


def test_a_geodatabase_folder_is_a_file_to_every_command(files):
    save("plant.gdb", "POINT (1 2)", "P", driver="OpenFileGDB")
    assert not is_stored_name("plant.gdb")
    assert [(s.id, round(s.lon, 5)) for s in read("plant.gdb").network.sites] == [("P", 1)]
