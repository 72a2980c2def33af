"""The HTML report, in headless Chromium."""

import json
import shutil
from itertools import pairwise

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import offconn as library
from connector.render.page.layout import lay_out
from connector.times import SECOND
from tests.connector.render.stories import RING, event, outage, ring, write
from tests.oracle import Oracle, random_story, reaches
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
# Picks every interval at both levels, and gives back what the map then shows.
EVERY_SCENE = """() => ["vertex", "edge"].flatMap((level) => {
    byId("view").value = level;
    byId("view").dispatchEvent(new Event("change"));
    return PAIRS.flatMap((pair) => pair.intervals.map((interval) => {
        pick({ pair, interval });
        const { devices, links, lines } = pair.network;
        const flow = new Flow(pair.network, map.scene.states, level, pair.a, pair.b);
        flow.routes();
        const [cutLinks, cutDevices] = flow.cut();
        return {
            level, at: DATA.origin + interval.since, verdict: interval[level],
            a: devices[pair.a], b: devices[pair.b],
            drawn: document.querySelectorAll("#map path.route").length,
            cut: [cutLinks.map((link) => links[link]), cutDevices.map((device) => devices[device])],
            paths: map.scene.routes.map((route) => [
                route.devices.map((device) => devices[device]),
                route.lines.map((line) => links[lines[line][0]]),
            ]),
        };
    }));
})"""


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
        assert offconn("audit", source, *arguments, "--html", path).exit_code in (0, 1, 2)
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
    page.locator("#rows").scroll_into_view_if_needed()
    box = page.locator("#rows canvas").nth(row).bounding_box()
    page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)


def marks(page, layer):
    return page.locator(f"#map path.{layer}").get_attribute("d").count("M")


def drawn_paths(page):
    return page.locator("#map path.route").count()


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
    expect(page.locator("#points .title")).to_have_text(["device ams, or link ams--oslo"])

    click_timeline(page, 0.35)
    assert [marks(page, layer) for layer in ("link-down", "cut-link", "cut-device", "end")] == [1, 1, 1, 2]
    assert set(page.locator("#map text.strong").all_text_contents()) == {"ams", "mil", "par"}
    assert drawn_paths(page) == 1
    for text in (
        "1 path",
        "ams \u2013 par \u2013 mil",
        "00:05:00 to 2026-03-01 00:06:40",
        "Cut by devicespar",
        "ams--fra down",
    ):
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
    assert page.locator("img, b, u, s, i:not(.level, .key)").count() == 0
    assert page.locator("script").count() == 2


def test_a_topology_alone_gives_a_map(report):
    page = report([one for one in RING if one["ts"] == RING[0]["ts"]])
    expect(page.locator("#timeline")).to_be_hidden()
    page.locator("#points .finding").first.click()
    assert marks(page, "cut-device") == 1


def test_cenic_with_all_its_devices(report, test_data):
    core = [word for name in ("oak-dc2", "svl-agg1", "lax-agg1", "lax-dc2") for word in ("--core", name)]
    page = report(test_data / "cenic/events.csv", *core)
    assert page.locator("#rows canvas").count() < 40
    for finding in ("#incidents .finding", "#points .finding", "#doubts .finding", "#lost"):
        expect(page.locator(finding).last).to_be_in_viewport(ratio=1)
    expect(page.locator("#lost")).to_contain_text("4 never connected (riv-dc1, ")
    assert "riv-dc1" not in page.inner_text("#rows") + page.inner_text("#incidents")
    page.locator("#rows").evaluate("rows => rows.scrollTo(0, rows.scrollHeight)")
    page.fill("#filter", "ala-cc-1")
    expect(page.locator("#rows .row")).to_have_count(1)
    page.select_option("#view", "edge")
    click_timeline(page, 0.5)
    expect(page.locator("#detail h2")).to_contain_text("ala-cc-1 \u2192 core")
    assert marks(page, "core") == 4


@pytest.mark.parametrize(
    ("seed", "facts"),
    [(1, ()), (2, ("transit",)), (3, ("stars",)), (4, ("transit", "stars")), (5, ("shared",))],
)
def test_the_drawn_paths_are_real_disjoint_and_as_many_as_the_verdict(report, seed, facts):
    entries, core = random_story(seed, steps=60, links=18, facts=facts), ["d0", "d1", "d6"]
    oracle = Oracle(entries)
    events = [json.loads(event.to_json()) for _, event, _ in entries]
    page = report(events, "--watch", "d2", "d5", "--skip-bad", *(f"--core={name}" for name in core))
    scenes = page.evaluate(EVERY_SCENE)
    assert len({scene["verdict"] for scene in scenes}) > 2
    for scene in (scene for scene in scenes if scene["a"] != scene["b"]):
        usable, paths = oracle.usable_at[round(scene["at"] * 1000) * SECOND // 1000], scene["paths"]
        goals = [scene["b"]] if scene["b"] else core
        assert scene["drawn"] == len(paths) == scene["verdict"]
        for devices, links in paths:
            assert (devices[0], devices[-1] in goals) == (scene["a"], True)
            assert [set(usable[link]) for link in links] == list(map(set, pairwise(devices)))
            assert not set(devices[1:-1]) & set(usable.hosts)
        used = [link for _, links in paths for link in links]
        if scene["level"] == "vertex":
            used += [device for devices, _ in paths for device in devices[1:] if device != scene["b"]]
        if "shared" not in facts:  # Where any links may be one, paths that share none need not exist.
            used += [
                (name,) for _, links in paths for name, group in usable.shared.items() if group & set(links)
            ]
            assert scene["verdict"] == 3 or not reaches(usable, scene["a"], goals, *scene["cut"])
        assert len(used) == len(set(used))


def test_the_links_of_a_lan_carry_one_path(report):
    lan = [event(0, "link_shared", a, b, group="lan") for a, b in ("ab", "bc", "ac")]
    events = [*ring("a", "b", "c"), *lan, event(5, "link_up", "a", "d"), event(5, "link_up", "d", "c")]
    scenes = report(events, "--watch", "a", "c").evaluate(EVERY_SCENE)
    assert [(scene["verdict"], scene["drawn"]) for scene in scenes] == [(1, 1), (2, 2)] * 2


def test_a_click_on_a_finding_shows_its_failure_its_cut_and_what_survives(report):
    page = report(RING, "--core", "ams", "--core", "par")
    expect(page.locator("#incidents .title")).to_have_text(["link ams--fra down", "link mil--par down"])
    page.locator("#incidents .finding").first.click()
    assert [drawn_paths(page), *(marks(page, layer) for layer in ("failed-link", "cut-link", "end"))] == [
        1
    ] * 4
    expect(page.locator("#rows .row")).to_have_count(2)
    page.click("#unfocus")
    expect(page.locator("#rows .row")).to_have_count(3)
    page.locator("#points .finding").click()
    expect(page.locator("#detail")).to_contain_text("Cuts off 1osloPathoslo \u2013 ams")
    assert [drawn_paths(page), marks(page, "affected"), marks(page, "cut-device")] == [1, 1, 1]


def test_each_requirement_has_its_own_result_and_risks_and_hosts_are_shown(report):
    duct = [event(0, "risk_declared", "a", far, group="duct\x1b") for far in "bd"]
    events = [*ring(*"abcd"), *duct, event(0, "transit_off", device="c"), event(5, "device_failed", "B")]
    required = (f"--require={flag}" for flag in ("connected", "biconnected", "survives_groups"))
    page = report([*events, event(9, "device_up", "a")], "--watch", "a", "c", *required)
    expect(page.locator("#result strong")).to_have_text(["PASSED", "UNSURE", "FAILED"])
    expect(page.locator("#doubts .title")).to_contain_text("1 in the way of a passnear_miss")
    expect(page.locator("#at-worst")).to_contain_text("biconnected")
    expect(page.locator("#risks .title")).to_contain_text("group duct\\x1b")
    page.click("#risks .finding")
    assert [drawn_paths(page), marks(page, "risk-link"), marks(page, "host")] == [2, 2, 1]
    expect(page.locator("#detail")).to_contain_text("Does not forwardc")
    page.click("#close")
    assert set(page.locator("#rows canvas").evaluate(BAR_HEIGHTS)) == {0, 5 + 3}


def test_gaps_and_doubts_are_on_the_timeline(report):
    gap = {"kind": "gap", "about": "the collector"}
    events = [*ring(*"abc"), event(90, "device_failed", "B"), event(100, "device_up", "a")]
    events += [event(20, "doubt", reading="missing") | gap, event(40, "doubt_ended") | gap]
    page = report(events, "--watch", "a", "c", "--require", "connected")
    expect(page.locator("#result strong")).to_have_text("UNSURE")
    expect(page.locator("#gaps")).to_contain_text("the collector20s")
    heights = page.locator("#rows canvas").evaluate(BAR_HEIGHTS)
    hatched = [x / len(heights) for x, height in enumerate(heights) if height > 5]
    assert (hatched[0], hatched[-1]) == pytest.approx((0.2, 0.4), abs=0.02)
    strip = page.locator("#misgivings canvas")
    for share, text in ((0.3, "Gap: "), (0.9, "Doubt (near_miss)")):
        strip.hover(position={"x": share * strip.bounding_box()["width"], "y": 12})
        expect(page.locator("#tip")).to_contain_text(text)


def test_an_explanation_draws_its_paths_and_its_cut_with_no_script(browser):
    links = [("a", "<b>"), ("<b>", "c"), ("a", "d\x1b"), ("d\x1b", "c"), ("c", "e")]
    page = browser.new_page(offline=True)
    page.set_content(library.explain("a", "c", topology=links).to_html())
    shapes = ("line.route-0", "line.route-1", "line.cut", "polygon.cut", "circle.end", "b, script")
    assert [page.locator(f"figure > svg {shape}").count() for shape in shapes] == [2, 2, 2, 2, 2, 0]
    assert set(page.locator("svg text").all_text_contents()) == {"a", "<b>", "c", "d\\x1b", "e"}
    page.close()


def test_a_fabric_is_drawn_in_tiers():
    points = lay_out([None] * 12, [(spine, leaf) for spine in range(4) for leaf in range(4, 12)])
    assert len(set(points[:4, 1])) == len(set(points[4:, 1])) == 1
    assert points[0, 1] < points[4, 1]
    assert len(set(map(tuple, points))) == 12


@pytest.mark.parametrize("count", [0, 1, 2, 30, 800])
@pytest.mark.parametrize("is_located", [False, True])
def test_no_two_devices_share_a_spot_on_the_map(count, is_located):
    star_and_strays = [(0, leaf) for leaf in range(1, count - 2)]
    located = [(device % 25, 50.0) if is_located and device % 10 else None for device in range(count)]
    points = lay_out(located, star_and_strays)
    assert len(set(map(tuple, points.round(5)))) == count
    assert ((points >= 0) & (points <= 1)).all()
