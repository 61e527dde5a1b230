import io
import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
import svgelements

from hrnplatform.analysis.plant import Plant
from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.design import Design
from hrnplatform.model.options import Options
from hrnplatform.report.colours import group_colours
from hrnplatform.report.countries import land
from hrnplatform.report.notebook import notebook_html
from hrnplatform.report.projection import Projection, equal_earth
from hrnplatform.report.scene import Scene
from hrnplatform.report.schematic import Schematic
from hrnplatform.report.sheet import Sheet
from hrnplatform.report.svg import map_svg
from tests.support.designs import MARKUP, bridged_design, design_of, grid_design, random_design, ring


def ring_through(*places, metric=None):
    builder, keys = NetworkBuilder("places", metric), ("x", "y") if metric else ("lon", "lat")
    for k, place in enumerate(places):
        builder.add_site(f"P{k}", **dict(zip(keys, place, strict=True)))
    network = builder.build()
    return design_of(network, [ring(1, list(network.index))])


@pytest.mark.parametrize(
    "places",
    [
        [(10, 48), (14, 54), (6, 52)],
        [(178, -17), (-178, -16), (179, -20)],
        [(0, 84), (120, 85), (-120, 86)],
    ],
)
def test_the_ruler_holds_at_any_latitude_and_across_the_antimeridian(places):
    design = ring_through(*places)
    sheet = Sheet(design)
    for a, b in itertools.combinations(range(3), 2):
        measured = np.hypot(*(sheet.xy[a] - sheet.xy[b])) * sheet.ruler[0]
        assert measured == pytest.approx(design.network.distances(a, b), rel=0.01)


@pytest.mark.parametrize("world", [False, True])
def test_both_projections_keep_areas(world):
    for lat in (0, 40, 70):
        square = np.array([(30, lat), (30.1, lat), (30.1, lat + 0.1), (30, lat + 0.1)])
        true = np.radians(0.1) ** 2 * np.cos(np.radians(lat + 0.05))
        assert shapely.Polygon(Projection(10, 20, world).points(square)).area == pytest.approx(true, rel=1e-4)


def test_equal_earth_has_its_known_proportions():
    (half_width, _), (_, half_height) = equal_earth(np.array([np.pi, 0]), np.array([0, np.pi / 2]))
    assert half_width / half_height == pytest.approx(2.05, abs=0.01)


def test_cities_lie_on_land_with_north_up():
    madrid, berlin, at_sea = (-3.7, 40.4), (13.4, 52.5), (-5, 45.5)
    tsplib = ring_through((40.24, -3.42), (52.30, 13.24), (45.30, -5), metric="GEO")
    for sheet in Sheet(ring_through(madrid, berlin, at_sea)), Sheet(tsplib):
        home, abroad = (shapely.MultiPolygon([(outline, []) for outline in part]) for part in land(sheet))
        assert shapely.contains_xy(home, *sheet.xy.T).tolist() == [True, True, False]
        assert not shapely.contains_xy(abroad, *sheet.xy.T).any()
        assert sheet.xy[0, 0] < sheet.xy[1, 0]
        assert sheet.xy[0, 1] > sheet.xy[1, 1]


def test_a_ring_round_the_world_leaves_the_sheet_once():
    design = ring_through((0, 51), (139, 36), (-122, 38), (-74, 41))
    scene = Scene(Plant(design), Sheet(design))
    assert sorted(map(len, scene.lines.values())) == [1, 1, 1, 2]
    assert scene.sheet.ruler is None
    assert len(scene.land[1]) > 100


def test_links_in_one_duct_have_lanes_of_their_own():
    design = random_design(1, "dual routed")
    scene, lanes = Scene(Plant(design), Sheet(design)), {}
    for stroke in scene.strokes:
        for step in itertools.chain(*stroke.links):
            lanes.setdefault(step.duct, []).append(
                (step.lane - stroke.width / 2, step.lane + stroke.width / 2)
            )
    assert max(map(len, lanes.values())) > 2
    assert all(a[1] < b[0] for sharing in lanes.values() for a, b in itertools.pairwise(sorted(sharing)))


def test_colours_repeat_only_when_they_must_and_never_side_by_side():
    assert len(set(group_colours(grid_design(6)))) == len(grid_design(6).groups)
    rings = np.array(group_colours(grid_design(20))[1:]).reshape(10, 10)
    assert (rings[1:] != rings[:-1]).all()
    assert (rings[:, 1:] != rings[:, :-1]).all()


@pytest.mark.parametrize("unplaced", ["ABCDEF", "AD"])
def test_sites_with_no_position_are_placed_by_their_links(unplaced):
    design = bridged_design()
    sites = tuple(replace(s, lat=None, lon=None) if s.id in unplaced else s for s in design.network.sites)
    xy = Sheet(replace(design, network=replace(design.network, sites=sites))).xy
    apart = np.hypot(*(xy[:, None] - xy).T)
    assert apart[np.triu_indices(6, 1)].min() > 20
    assert apart[0, 1] < apart[0, 4]


@pytest.mark.parametrize("kind", ["ring", "2ec"])
def test_a_schematic_too_large_to_read_is_abridged(kind):
    grid = grid_design(20)
    design = design_of(grid.network, [replace(g, kind=kind) for g in grid.groups], local=kind, backbone=kind)
    schematic = Schematic(design)
    assert schematic.abridged == {0: 12}
    assert len(schematic.labeller.labels) == 48
    assert not Schematic(grid_design(8)).abridged


def test_the_svg_reads_back():
    names = (*MARKUP[:5], "bell\x07")
    parts = list(svgelements.SVG.parse(io.StringIO(map_svg(bridged_design(names)))).elements())
    groups = [x for x in parts if isinstance(x, svgelements.Path) and x.stroke_width > 2]
    assert len({x.stroke.hex for x in groups}) == 3
    assert {x.title for x in parts if isinstance(x, svgelements.Title)} >= {*names[:5], "bell␇", "backbone"}
    assert {x.text for x in parts if isinstance(x, svgelements.Text)} >= {"=1+1", "R1", "R2"}


def test_a_notebook_shows_the_map_with_or_without_a_design():
    design = bridged_design(MARKUP)
    assert notebook_html(design).count('class="group"') == 3
    assert "<script" not in notebook_html(design)
    none = Design(network=design.network, options=Options(), status="infeasible", reason="Too <few> sites.")
    assert notebook_html(none).count("<circle") == 6
    assert "Too &lt;few&gt; sites." in notebook_html(none)
