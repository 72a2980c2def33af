"""The HTML report, in headless Chromium."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from connector.render.page.layout import lay_out
from tests.connector.render.stories import RING, event, outage, ring, write
from tests.tools import missing_tool

YEAR = 365 * 86_400
# For each column of pixels in a timeline, the height of its bar, whatever the colour.
BAR_HEIGHTS = """canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const isPainted = (x, y) => data[4 * (y * canvas.width + x) + 3] > 0;
    const rows = [...Array(canvas.height).keys()];
    const isGridLine = (x) => isPainted(x, 0);
    const height = (x) => (isGridLine(x) ? 0 : rows.filter((y) => isPainted(x, y)).length);
    return [...Array(canvas.width).keys()].map(height);
}"""


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        missing_tool("install Chromium to test the HTML report")
    with sync_playwright() as playwright:
        quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        launched = playwright.chromium.launch(executable_path=path, args=quiet)
        yield launched
        launched.close()


@pytest.fixture
def report(browser, offconn, tmp_path):
    """Opens an audit's page. The test fails if the page logs an error or asks for anything else."""
    context = browser.new_context(offline=True, viewport={"width": 1400, "height": 900})
    trouble = []

    def open_report(events, *arguments):
        source = write(tmp_path, events) if isinstance(events, list) else events
        path = tmp_path / "report.html"
        assert offconn("audit", source, *arguments, "--html", path).exit_code in (0, 1)
        page = context.new_page()
        page.on("pageerror", trouble.append)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert not trouble


def click_timeline(page, share, row=0):
    box = page.locator("#rows canvas").nth(row).bounding_box()
    page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)


def marks(page, layer):
    return page.locator(f"#map path.{layer}").get_attribute("d").count("M")


def test_an_eight_second_drop_in_two_years_is_visible_and_can_be_picked(report):
    moment = int(1.1 * YEAR)
    events = [*ring("ams", "fra", "mil"), *outage(moment, moment + 8, "ams", "fra")]
    page = report([*events, event(2 * YEAR, "device_up", "ams")], "--watch", "ams", "mil")
    heights = page.locator("#rows canvas").evaluate(BAR_HEIGHTS)
    drop = [x for x, height in enumerate(heights) if height >= 2 * np.median(heights)]
    assert len(drop) == 2
    assert drop[0] / len(heights) == pytest.approx(0.55, abs=0.01)

    click_timeline(page, 0.555)
    expect(page.locator("#detail")).to_contain_text("(8s)")
    page.click("#zoom-to")
    page.click("#close")
    heights = page.locator("#rows canvas").evaluate(BAR_HEIGHTS)
    assert heights.count(max(heights)) / len(heights) == pytest.approx(0.2, abs=0.02)


def test_levels_differ_without_colour(report):
    links = [event(0, "link_up", "a", "b", link=name) for name in "xyz"]
    failures = [event(100 * (number + 1), "link_down", link=name) for number, name in enumerate("xyz")]
    page = report([*links, *failures, event(400, "device_up", "a")], "--watch", "a", "b")
    heights = page.locator("#rows canvas").evaluate(BAR_HEIGHTS)
    by_level = [np.median(part) for part in np.array_split(heights, 4)]
    assert by_level[0] > 0
    assert min(np.diff(by_level)) >= 4


def test_picking_an_interval_shows_its_cut_on_the_map(report):
    page = report(RING, "--watch", "ams", "mil")
    assert [marks(page, layer) for layer in ("link", "bridge", "cut-vertex", "cut-link")] == [5, 1, 1, 0]
    expect(page.locator("#points tbody tr")).to_have_text(["device ams1", "link ams--oslo1"])

    click_timeline(page, 0.35)
    assert [marks(page, layer) for layer in ("link-down", "cut-link", "cut-device", "end")] == [1, 1, 1, 2]
    assert set(page.locator("#map text.strong").all_text_contents()) == {"ams", "mil", "par"}
    for text in ("1 path", "00:05:00 to 2026-03-01 00:06:40", "Cut by devicespar", "ams--fra down"):
        expect(page.locator("#detail")).to_contain_text(text)

    page.keyboard.press("ArrowRight")
    expect(page.locator("#detail h2")).to_have_text("ams \u2194 mil: cut off")
    assert [marks(page, layer) for layer in ("link-down", "cut-link")] == [2, 0]
    page.keyboard.press("Escape")
    assert marks(page, "bridge") == 1


def test_dragging_zooms_in_on_time(report):
    page = report(RING, "--watch", "ams", "mil")
    box = page.locator("#rows canvas").bounding_box()
    page.mouse.move(box["x"] + 0.41 * box["width"], box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.44 * box["width"], box["y"] + 10)
    page.mouse.up()
    assert set(page.locator("#rows canvas").evaluate(BAR_HEIGHTS)) <= {0, 20}


def test_violations_and_warnings_are_on_the_page(report):
    events = [*RING, event(7, "port_down", "ams", "Gi9/9"), {"type": "nonsense"}]
    page = report(events, "--watch", "ams", "mil", "--require", "biconnected", "--skip-bad")
    expect(page.locator("#result")).to_contain_text("FAILED biconnected: 2 violations")
    expect(page.locator("#warnings")).to_contain_text("unknown port: ams:Gi9/9")
    expect(page.locator("#warnings")).to_contain_text("skipped bad rows: 1")
    page.locator("#violations td button").nth(1).click()
    expect(page.locator("#detail h2")).to_contain_text("cut off")


def test_hostile_names_are_shown_as_text(report, tmp_path):
    names = [
        "</script><script>alert(1)</script>",
        "<img src=x onerror=alert(1)>",
        "<!-- $data &amp;",
        "__proto__",
    ]
    events = [*ring(*names[:3], network="<b>"), event(0, "link_up", *names[2:], link="<i>", network="<b>")]
    events += [event(5, "query", *names[:2], id="<u>", network="<b>"), event(9, "link_up", "a", "b")]
    page = report(write(tmp_path, events, "<s>.jsonl"), "--core", names[0], "--core", names[1])
    page.select_option("#network", "<b>")
    page.fill("#filter", "proto")
    click_timeline(page, 0.5)
    page.locator("#rows canvas").hover()
    for text in (*names, "<b>", "<i>", "<u>", "<s>"):
        assert text in page.inner_text("body")
    assert page.locator("img, b, u, s, i:not(.level)").count() == 0
    assert page.locator("script").count() == 2


def test_a_topology_alone_gives_a_map(report):
    page = report([one for one in RING if one["ts"] == RING[0]["ts"]])
    expect(page.locator("#timeline")).to_be_hidden()
    page.locator("#points td button").first.click()
    assert marks(page, "cut-device") == 1


def test_cenic_with_all_its_devices(report, test_data):
    core = [word for name in ("oak-dc2", "svl-agg1", "lax-agg1", "lax-dc2") for word in ("--core", name)]
    page = report(test_data / "cenic/events.csv", *core)
    assert page.locator("#rows canvas").count() < 40
    page.locator("#rows").evaluate("rows => rows.scrollTo(0, rows.scrollHeight)")
    page.fill("#filter", "ala-cc-1")
    expect(page.locator("#rows .row")).to_have_count(1)
    page.select_option("#view", "edge")
    click_timeline(page, 0.5)
    expect(page.locator("#detail h2")).to_contain_text("ala-cc-1 \u2192 core")
    assert marks(page, "core") == 4


@pytest.mark.parametrize("count", [0, 1, 2, 30, 800])
@pytest.mark.parametrize("is_located", [False, True])
def test_no_two_devices_share_a_spot_on_the_map(count, is_located):
    star_and_strays = [(0, leaf) for leaf in range(1, count - 2)]
    located = [(device % 25, 50.0) if is_located and device % 10 else None for device in range(count)]
    points = lay_out(located, star_and_strays)
    assert len(set(map(tuple, points.round(5)))) == count
    assert ((points >= 0) & (points <= 1)).all()
