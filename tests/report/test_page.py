import itertools
import json
import re
from dataclasses import replace

import pypdfium2
import pytest
from playwright.sync_api import expect

from hrnplatform.analysis.assessment import Assessment
from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.design import Milestone
from hrnplatform.model.words import figure
from hrnplatform.report.page import report_page
from hrnplatform.report.sweep import Scenario, sweep_page
from tests.support.designs import KINDS, MARKUP, bridged_design, design_of, grid_design, random_design, ring


@pytest.fixture
def visit(page, tmp_path):
    """Opens the HTML from a file, and fails if it asks for anything else."""
    path, requests = tmp_path / "page.html", []

    def opened(html, page=page):
        path.write_text(html, "utf-8")
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        return page

    yield opened
    assert set(requests) == {path.as_uri()}


def where(page, kind, id):
    return page.evaluate("([kind, id]) => hrnMap[kind](id)", [kind, id])


def click(page, x, y):
    box = page.locator(".viewport").bounding_box()
    page.mouse.click(box["x"] + x, box["y"] + y)


def column(page, table, number):
    return page.locator(f"#{table} td:nth-child({number})").all_inner_texts()


def labels_apart(page):
    boxes = [label["box"] for label in page.evaluate("hrnMap.labels()")]
    pairs = itertools.combinations(boxes, 2)
    return boxes and not any(a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3] for a, b in pairs)


def test_clicked_failures_agree_with_the_check(visit):
    design = bridged_design()
    page = visit(report_page(design))
    for loss in Assessment(design).to_dict()["failures"]:
        kind, id = loss["failed"][0].values()
        click(page, *where(page, *(("duct", "AB") if kind == "risk group" else (kind, id))))
        if kind == "risk group":
            page.locator("#panel").get_by_role("button", name=id).click()
        assert page.locator("#panel h3").inner_text().startswith(id)
        verdict = (
            f"{figure(loss['lost'])} of 111, in {loss['demands']} " if loss["lost"] else "traffic is lost"
        )
        assert verdict in page.locator(".verdict").inner_text()
        assert page.locator("#panel .chips button").all_inner_texts() == loss["cut_off"]


def test_every_kind_of_design_shows_the_failures_of_the_check(visit):
    for kind in KINDS:
        design = random_design(2, kind, n=14)
        page = visit(report_page(design, against=random_design(3, kind, n=15)))
        shown = column(page, "failure-table", 3)
        assert shown == [figure(loss.lost) for loss in Assessment(design).singles[:10]], kind
        assert labels_apart(page), kind


def test_names_that_hold_markup_stay_text(visit):
    design = replace(
        bridged_design(MARKUP), name="</title><script>alert(1)</script>", notes=("<hr id=evil>",)
    )
    html = report_page(design, against=bridged_design())
    embedded = re.search(r'id="data">(.*?)</script>', html, re.S)[1]
    assert "<" not in embedded
    assert [site["id"] for site in json.loads(embedded)["sites"]] == list(MARKUP)
    page = visit(html)
    assert page.title().startswith(design.name)
    for name in MARKUP:
        page.fill("#search", name)
        page.keyboard.press("Enter")
        assert page.locator("#panel h3").text_content() == name
    assert page.locator("#evil, img").count() == 0
    assert page.locator("script").count() == 2


def test_a_ring_shows_its_details(visit):
    page = visit(report_page(bridged_design()))
    left, top, right, bottom = next(x["box"] for x in page.evaluate("hrnMap.labels()") if x["text"] == "R2")
    click(page, (left + right) / 2, (top + bottom) / 2)
    assert page.locator("#panel .chips").last.inner_text().split() == ["D", "E", "F"]
    assert "300 km" in page.locator("#panel").inner_text()
    page.locator(".schematic [data-group='1']").click()
    assert page.locator("#panel h3").inner_text() == "R1"


def test_pan_and_zoom_by_mouse_and_keyboard(visit):
    page = visit(report_page(bridged_design()))
    box, home = page.locator(".viewport").bounding_box(), where(page, "site", "C")
    span = where(page, "site", "D")[0] - home[0]
    page.mouse.move(box["x"] + home[0], box["y"] + home[1])
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"hrnMap.site('D')[0] - hrnMap.site('C')[0] > {1.5 * span}")
    assert where(page, "site", "C") == pytest.approx(home, abs=2)
    page.mouse.down()
    page.mouse.move(box["x"] + home[0] + 50, box["y"] + home[1] + 30)
    page.mouse.up()
    assert where(page, "site", "C") == pytest.approx([home[0] + 50, home[1] + 30], abs=2)
    assert page.locator("#panel h3").count() == 0
    page.keyboard.press("0")
    page.keyboard.press("ArrowRight")
    assert where(page, "site", "C") == pytest.approx([home[0] - 80, home[1]])


def test_tables_sort_filter_and_fail_by_keyboard(visit):
    page = visit(report_page(grid_design(6)))
    heading = page.locator("#site-table th button", has_text="Traffic")
    heading.press("Enter")
    traffic = list(map(float, column(page, "site-table", 5)))
    heading.press("Enter")
    assert traffic == sorted(traffic, reverse=True)
    assert float(column(page, "site-table", 5)[0]) < traffic[-1]
    page.locator("#site-table").get_by_text("Show more").press("Enter")
    assert len(column(page, "site-table", 1)) == 36
    page.fill("#site-table input", "s5-4")
    assert column(page, "site-table", 1) == ["S5-4"]
    page.locator("#site-table td button").first.press("Enter")
    expect(page.locator("#panel")).to_be_focused()
    assert page.locator("#panel h3").inner_text() == "S5-4"
    page.keyboard.press("Escape")
    assert page.locator("#panel h3").count() == 0


def test_changes_and_patterns_show_on_the_map(visit):
    before = bridged_design()
    groups = [
        ring(1, "CE", over=["bridge DE", "EF FD bridge"]),
        before.groups[1],
        replace(before.groups[2], hubs=("E",)),
    ]
    page = visit(report_page(design_of(before.network, groups, links="routed"), against=before))
    assert column(page, "change-table", 1) == [
        "Open hub",
        *["Build link"] * 2,
        *["Remove link"] * 2,
        "Close hub",
    ]
    pictures = set()
    for switch in ("changes", "patterns", "patterns"):
        pictures.add(page.evaluate("document.getElementById('map').toDataURL()"))
        page.click(f"#show-{switch}")
    assert len(pictures) == 3


def test_on_a_phone(visit, new_page):
    phone = new_page(viewport={"width": 360, "height": 740}, is_mobile=True, has_touch=True)
    page = visit(report_page(bridged_design(MARKUP)), phone)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    x, y = where(page, "site", MARKUP[2])
    page.locator("#map").tap(position={"x": x + 6, "y": y})
    assert page.locator("#panel h3").text_content() == MARKUP[2]


def test_two_fingers_zoom(visit, new_page):
    page = visit(report_page(bridged_design()), new_page(has_touch=True))
    touch, box = page.context.new_cdp_session(page), page.locator(".viewport").bounding_box()
    before = where(page, "site", "D")[0] - where(page, "site", "C")[0]
    for kind, reach in (("touchStart", 50), ("touchMove", 80), ("touchMove", 100)):
        fingers = [
            {"x": box["x"] + 400 + side * reach, "y": box["y"] + 300, "id": 1 + side} for side in (-1, 1)
        ]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function(f"Math.abs((hrnMap.site('D')[0] - hrnMap.site('C')[0]) / {before} - 2) < 0.01")
    assert page.locator("#panel h3").count() == 0


def test_in_print(visit):
    history = (Milestone(0.0, None, None), Milestone(0.01, 9e9, None), Milestone(2.0, 1.0, 0.5))
    page = visit(report_page(replace(grid_design(6), history=history)))
    sheets = pypdfium2.PdfDocument(page.pdf(format="A4"))
    text = "".join(sheet.get_textpage().get_text_bounded() for sheet in sheets)
    assert "Cost and bound over time" in text
    assert "36 of 36 rows" in text
    assert "Show more" not in text
    orange = (sheets[0].render(scale=2, rev_byteorder=True).to_numpy()[..., :3] == (0xE6, 0x9F, 0)).all(
        axis=2
    )
    assert orange.sum() > 500
    assert len(column(page, "site-table", 1)) == 10


def test_without_scripts_there_is_still_a_map(visit, new_page):
    page = visit(report_page(bridged_design()), new_page(java_script_enabled=False))
    assert page.locator(".fixed svg path.group").count() == 3


def test_five_thousand_sites_make_a_light_page(visit):
    page = visit(report_page(grid_design(72)))
    assert page.locator("*").count() < 2_500
    assert "too much to draw" in page.locator("#hierarchy").inner_text()
    page.fill("#search", "S40-41")
    page.keyboard.press("Enter")
    assert "S40-41" in [label["text"] for label in page.evaluate("hrnMap.labels()")]
    assert labels_apart(page)


@pytest.mark.parametrize("position", [{}, {"x": 1, "y": 1}, {"lat": 90, "lon": 0}])
def test_sites_that_are_nowhere_or_all_in_one_place(visit, position):
    for sites, over in (("A", None), ("AB", ["L", "L"])):
        builder = NetworkBuilder("tiny")
        for id in sites:
            builder.add_site(id, **position)
        if over:
            builder.add_link("A", "B", id="L", length=0)
        design = design_of(builder.build(), [ring(1, sites, over=over)], links="routed" if over else "any")
        page = visit(report_page(design))
        assert column(page, "site-table", 1) == list(sites)
        assert all(0 < value < 1000 for value in where(page, "site", "A"))


def test_the_sweep_page(visit):
    rows = [
        Scenario("<b>small</b>", "optimal", 30, 10, 20, 0, "a-1"),
        Scenario("beaten", "feasible", 45, 20, 25, 0.1, "a-2"),
        Scenario("large", "feasible", 35, 30, 5, None, None),
        Scenario("none", "infeasible", None, None, None, None, None),
    ]
    page = visit(sweep_page("</script>", rows))
    assert column(page, "scenarios", 2) == [row.label for row in rows]
    assert column(page, "scenarios", 8) == ["unbeaten", "–", "unbeaten", "–"]
    small, beaten, large = (circle.bounding_box() for circle in page.locator(".plot circle").all())
    assert small["x"] < beaten["x"] < large["x"]
    assert beaten["y"] < small["y"] < large["y"]
    grown = [rows[0], rows[1]._replace(growth=2)]
    assert column(visit(sweep_page("grown", grown)), "scenarios", 8) == ["unbeaten"] * 2
    twice = [rows[0], rows[0]._replace(cable=10 + 1e-14)]
    assert column(visit(sweep_page("twice", twice)), "scenarios", 8) == ["unbeaten"] * 2
    assert visit(sweep_page("one", rows[:1])).locator(".plot circle").count() == 1
    assert visit(sweep_page("none", rows[3:])).locator(".plot").count() == 0
