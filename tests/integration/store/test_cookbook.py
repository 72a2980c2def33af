"""Every question of the cookbook, on a story small enough to answer on paper.

The core is ams and fra. They form a triangle with lon, from which dub and then ork hang in a chain.
"""

from datetime import UTC, datetime
from time import time_ns

from connector.doubts import doubt
from connector.store.cookbook import recipes
from connector.store.freshness import GapRow, Status
from connector.store.writes import Write
from connector.times import format_time
from tests.integration.store.database import SCOPE, at, event

STORY = [
    event(0, "link_up", "ams", "fra"),
    event(0, "link_up", "ams", "lon", link="north"),
    event(0, "link_up", "ams", "lon", link="south"),
    event(0, "link_up", "fra", "lon"),
    event(0, "link_up", "lon", "dub"),
    event(0, "link_up", "dub", "ork"),
    event(0, "risk_declared", "ams", "fra", group="duct"),
    event(0, "risk_declared", link="north", group="duct"),
    event(100, "link_down", link="south"),
    event(200, "link_down", "fra", "lon"),
    event(204, "query", "lon", "ams", id="change-1042"),
    event(208, "link_up", "fra", "lon"),
    event(300, "link_down", "dub", "ork"),
    event(360, "link_up", "dub", "ork"),
]


def time(seconds):
    return format_time(at(seconds))


def test_every_recipe_gives_the_right_answer(database):
    watches = [("ams", "lon"), ("dub", "lon")]
    database.writer(watches=watches, core=["ams", "fra"], network="decoy").write(STORY[:10])
    database.writer(watches=watches, core=["ams", "fra"]).write(STORY)
    asked = set()

    def ask(name, **parameters):
        asked.add(name)
        recipe = recipes()[name]
        rows = database.rows(recipe.cypher, **recipe.parameters | parameters)
        return [[v.minute * 60 + v.second if hasattr(v, "minute") else v for v in row] for row in rows]

    assert ask("single-points-of-failure") == [
        ["device", "lon", 2],
        ["link", "dub--lon", 2],
        ["device", "dub", 1],
        ["link", "dub--ork", 1],
    ]

    assert ask("any-two-devices") == [[True, True, False, True, False, False]]
    assert ask("any-two-devices", b="ork") == [[True, False, False, False, False, False]]
    assert ask("any-two-devices", b="ams") == [[True] * 5 + [False]]
    assert ask("any-two-devices", b="nowhere") == []

    dub, ork = ask("single-homed")
    assert dub == ["dub", 0, ["lon"], ["dub--lon"]]
    assert ork[:2] == ["ork", 360]
    assert ork[2] in (["dub"], ["lon"])
    assert ork[3] in (["dub--ork"], ["dub--lon"])

    assert ask("weak-pairs") == [["dub", "lon", 0, 1, 1, ["dub--lon"], []]]

    assert ask("verdict-at", a="lon", b="ams", at=time(200)) == [[200, 208, 1, 1, ["north"], []]]
    assert [row[:4] for row in ask("verdict-at", b="lon", at=time(208))] == [[208, None, 2, 2]]
    assert ask("verdict-at", a="ork", b=None, at=time(359.999)) == [[300, 360, 0, 0, [], []]]
    assert ask("verdict-at", b="lon", at=time(-1)) == []

    assert ask("time-exposed", since=time(202), until=time(400)) == [
        ["ork", "(core)", 138, 60],
        ["dub", "(core)", 198, 0],
        ["dub", "lon", 198, 0],
        ["ams", "lon", 6, 0],
        ["lon", "(core)", 6, 0],
    ]

    blamed = {link: counts for link, *counts in ask("links-to-blame")}
    assert blamed["north"] == [2, 2]
    assert blamed["dub--lon"][0] + blamed.get("dub--ork", [0])[0] == 4

    assert ask("brief-drops") == [["ams", "lon", 200, 8, 1], ["lon", "(core)", 200, 8, 1]]

    assert ask("one-link") == [["it leaves its ends hanging on one link", 0]]
    assert ask("one-link", link="dub--lon") == [["it splits the network", 2]]
    assert ask("one-link", link="south") == [["it is unusable already", 0]]

    assert ask("query-answer") == [["ams", "lon", 204, 1, 1, ["north"], []]]
    assert ask("freshness") == [[361, True, None, None, None]]
    assert ask("shared-risks") == [
        ["duct", "ams", "lon", 100, None],
        ["duct", "dub", "(core)", 200, 208],
        ["duct", "lon", "(core)", 200, 208],
        ["duct", "ork", "(core)", 200, 208],
    ]
    assert asked == set(recipes()) - {"safe-now", "blind-spots", "revisions"}


def test_is_it_safe_now_gives_no_verdict_on_an_outdated_graph(database):
    writer = database.writer(watches=[("ams", "lon"), ("dub", "lon")], core=["ams", "fra"])
    writer.write(STORY)

    def ask(name, **parameters):
        return database.rows(recipes()[name].cypher, **recipes()[name].parameters | parameters)

    def safe(a="lon", b=None):
        [[answer, _, _]] = ask("safe-now", a=a, b=b)
        return answer

    def report(as_of=None, stale=False):
        status = Status("default", as_of or time_ns(), None, stale)
        writer.store.write(SCOPE, [Write("set status", "", [status])])

    assert safe() == "unknown: the connector is not running"
    report()
    assert [safe(), safe(b="dub"), safe(b="ams")] == ["yes", "no", "no: a shared risk"]
    assert safe(b="ork") == safe(a="nowhere") == "unknown: the pair is not watched"
    assert ask("any-two-devices")[0][-1] is True
    report(stale=True)
    assert safe() == "unknown: the verdicts are stale"
    assert ask("any-two-devices")[0][-1] is False
    report(as_of=at(0))
    assert safe() == "unknown: the connector is behind"
    report()
    database.rows("MATCH (status:NetworkStatus) SET status.checked_at = datetime() - duration('PT3M')")
    assert safe() == "unknown: the connector is not running"
    report()
    writer.store.write(SCOPE, [Write("set gap", "", [GapRow("default", "1", at(500), None, "retention")])])
    assert safe() == "unknown: events are missing"
    writer.store.write(SCOPE, [Write("set gap", "", [GapRow("default", "1", 0, at(501), "retention")])])
    assert safe() == "yes, as read: see blind-spots"

    writer.write([event(400, "transit_off", "ams"), doubt("unclear", "ams", "a note", None, ts=at(400))])
    assert ask("any-two-devices")[0][:5] == [None] * 5
    assert [row[:2] for row in ask("blind-spots")] == [["gap", "retention"], ["unclear", "ams"]]

    writer.repair([event(50, "link_down", "lon", "dub")])
    assert [row[:2] for row in ask("revisions")] == [[1, datetime(2026, 3, 1, 0, 0, 50, tzinfo=UTC)]]
