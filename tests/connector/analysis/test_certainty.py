import random
from functools import partial
from xml.etree import ElementTree

import pytest

import offconn as library
from tests.connector.analysis.networks import changed, meets, random_network, random_question
from tests.connector.render.stories import START, event, ring, rows, write
from tests.oracle import Links, connectivity

WATCH = ("--watch", "ams", "mil")
SQUARE = [*ring("ams", "fra", "mil", "par"), event(0, "link_up", "ams", "oslo"), event(900, "heartbeat")]


def doubt(second, about, *ends, kind="state_word", reading="out"):
    return event(second, "doubt", *ends, about=about, note=f"about {about}", reading=reading) | {"kind": kind}


def ended(second, about, kind="state_word"):
    return event(second, "doubt_ended", about=about) | {"kind": kind}


def result(events, **options):
    return library.audit([*SQUARE, *events], **{"watch": ("ams", "mil"), "require": "biconnected"} | options)


def test_only_the_doubts_that_matter_stand_in_the_way(offconn, tmp_path):
    path = write(tmp_path, [*SQUARE, doubt(5, "spur", "ams", "oslo"), doubt(9, "side", "ams", "fra")])
    unsure = offconn("audit", path, *WATCH, "--require", "biconnected", "--require", "connected")
    assert unsure.exit_code == 2
    in_the_way = unsure.stdout.partition("Doubts that stand in the way of biconnected")[2]
    assert ("about side" in in_the_way, "about spur" in in_the_way) == (True, False)
    *_, first, second = unsure.stdout.splitlines()
    assert first.startswith("UNSURE biconnected: ")
    assert "--accept-doubt state_word" in first
    assert (
        second == "PASSED connected: no violation for 1 pair. It rests on 6 events; 2 doubts cannot touch it."
    )
    listed = rows(offconn("audit", path, "--rows", "doubts", "--format", "jsonl"))
    assert [(row["kind"], row["about"], row["count"]) for row in listed] == [
        ("state_word", "spur", 1),
        ("state_word", "side", 1),
    ]


def test_doubts_that_are_harmless_alone_count_together():
    report = result([doubt(5, "east", "ams", "fra"), doubt(5, "west", "ams", "par")], require="connected")
    assert report.result == "unsure"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "unsure"),
        ({"accept_doubt": "state-word"}, "passed"),
        ({"accept_doubt": "all"}, "passed"),
        ({"accept_doubt": "gap"}, "unsure"),
        ({"grace": "10s"}, "passed"),
        ({"since": START + 20}, "passed"),
        ({"until": START + 10}, "passed"),
        ({"require": ["biconnected", "triconnected"]}, "failed"),
    ],
)
def test_a_doubt_of_ten_seconds(options, expected):
    assert result([doubt(10, "side", "ams", "fra"), ended(20, "side")], **options).result == expected


@pytest.mark.parametrize(
    ("options", "expected"),
    [({"grace": "1h"}, "unsure"), ({"since": START + 20}, "passed"), ({"accept_doubt": "gap"}, "passed")],
)
def test_missing_evidence_is_always_a_violation_on_the_worse_reading(options, expected):
    gap = [doubt(10, "silence", kind="gap", reading="missing"), ended(20, "silence", "gap")]
    assert result(gap, require="connected", **options).result == expected


def test_junit_has_an_error_for_each_pair_that_is_unsure(offconn, tmp_path):
    path = write(tmp_path, [*SQUARE, doubt(5, "spur", "ams", "oslo")])
    arguments = (*WATCH, "--watch", "ams", "oslo", "--require", "connected", "--format", "junit")
    unsure = offconn("audit", path, *arguments)
    root = ElementTree.fromstring(unsure.stdout)
    assert (unsure.exit_code, root.get("errors"), root.get("failures")) == (2, "1", "0")
    assert "about spur" in root.findtext(".//testcase[@name='ams <> oslo']/error")


def test_two_paths_in_one_duct_are_one(offconn, tmp_path):
    groups = tmp_path / "ducts.csv"
    groups.write_text("group,a,b\nriver,ams,fra\nriver,mil,par\nhill,ams,par\n")
    arguments = ("audit", write(tmp_path, SQUARE), *WATCH, "--groups", groups)
    assert offconn(*arguments, "--require", "biconnected").exit_code == 0
    failed = offconn(*arguments, "--require", "survives_groups")
    assert (failed.exit_code, "group river" in failed.stdout) == (1, True)
    [row] = rows(offconn(*arguments, "--rows", "risks", "--format", "jsonl"))
    assert (row["a"], row["b"], row["group"], row["until"]) == ("ams", "mil", "river", None)


@pytest.mark.parametrize(("grace", "expected"), [("29s", "failed"), ("30s", "passed")])
def test_a_risk_and_a_cut_off_that_touch_are_one_lapse(grace, expected):
    events = [event(10, "link_down", "ams", "fra"), event(20, "link_down", "ams", "par")]
    events += [event(30, "link_up", "ams", "par"), event(40, "link_up", "ams", "fra")]
    report = result(events, require="survives_groups", groups={"hill": [("ams", "par")]}, grace=grace)
    assert report.result == expected


def test_what_cuts_off_nobody_is_no_single_point_of_failure():
    report = library.audit(topology=[("c1", "c2"), ("c2", "c3")], core=["c1", "c2", "c3"])
    assert "No link or device is a single point of failure" in str(report)


def test_a_group_whose_member_matches_nothing_could_part_anything():
    groups = {"river": [("ams", "fra"), "circuit 77"]}
    assert result([], groups=groups).result == "passed"
    assert result([], groups=groups, require="survives_groups").result == "unsure"
    assert (
        result([], groups=groups, require="survives_groups", accept_doubt="unknown_member").result == "passed"
    )
    with pytest.raises(library.InputError, match="no network 'eu'"):
        result([], groups=[{"group": "river", "a": "ams", "b": "fra", "network": "eu"}])


def test_every_question_doubts_a_declared_member_that_matches_nothing():
    events = [*SQUARE, event(1, "risk_declared", link="circuit 77", group="river")]
    ask = {"watch": ("ams", "mil"), "require": "survives_groups"}
    works = [{"device": "oslo", "start": START + 10, "end": START + 20}]
    for question in (library.audit, library.whatif, library.harden, partial(library.plan, works)):
        assert question(events, **ask).result == "unsure"
        assert question(events, **ask, accept_doubt="unknown_member").result == "passed"


@pytest.mark.parametrize("needed", [1, 2])
def test_a_pair_that_is_let_off_at_worst_may_be_at_stake_on_a_reading_between(needed):
    """The work does harm if just so many of the doubted paths are gone. Without all, it is too late."""
    middles = [f"m{number}" for number in range(needed + 2)]
    events = [event(0, "link_up", end, middle) for end in ("ams", "mil") for middle in middles[1:]]
    events += [doubt(1, middle, "ams", middle) for middle in middles[1:]]
    works = [{"device": "m1", "start": START + 10, "end": START + 20}]
    report = library.plan(works, events, watch=("ams", "mil"), require="connected", allow_existing=True)
    assert report.result == "unsure"


def test_a_proof_says_when_it_rests_on_a_doubt():
    events = [*SQUARE, doubt(5, "spur", "ams", "oslo"), doubt(10, "side", "ams", "fra"), ended(20, "side")]
    events += [doubt(30, "silence", kind="gap", reading="missing"), ended(40, "silence", "gap")]
    proofs = [library.explain("ams", "mil", events, at=START + second) for second in (5, 10, 20, 30, 40)]
    assert [proof.unsure for proof in proofs] == [False, True, False, True, False]
    assert ["UNSURE" in str(proof).splitlines()[0] for proof in proofs] == [False, True, False, True, False]
    assert "about side" in str(proofs[1])


def test_a_proof_does_not_call_two_paths_in_one_duct_safe():
    proof = library.explain("ams", "mil", SQUARE, groups={"river": [("ams", "fra"), ("mil", "par")]})
    assert str(proof).splitlines()[0].endswith("but not the loss of a shared-risk group.")


def test_a_remedy_that_rests_on_a_doubt_is_unsure(offconn, tmp_path):
    arguments = ("harden", write(tmp_path, [*SQUARE, doubt(9, "side", "fra", "mil")]), "--require")
    unsure = offconn(*arguments, "biconnected")
    assert (unsure.exit_code, "about side" in unsure.stdout) == (2, True)
    assert unsure.stdout.splitlines()[-1].startswith("UNSURE biconnected: ")
    assert offconn(*arguments, "biconnected", "--accept-doubt", "state_word").exit_code == 0
    assert offconn(*arguments, "connected").exit_code == 0


@pytest.mark.parametrize("seed", range(32))
def test_remedies_and_proofs_are_unsure_as_brute_force_says(seed):
    events, names, links = random_network(seed, devices=5, links=9)
    question, pairs = random_question(seed, names)
    rng, core = random.Random(seed), question["core"]
    flag = rng.choice(["connected", "two_edge_connected", "biconnected", "survives_groups"])
    suspect, is_host = rng.choice([*links, *names]), rng.random() < 0.5
    raised = doubt(1, "it", reading="no_transit" if is_host and suspect in names else "out")
    events.append(raised | {"device" if suspect in names else "link": suspect})

    def at_worst(added=()):
        if raised["reading"] == "out":
            return changed(changed(links, added), lost=[suspect])
        return Links(changed(links, added), [*links.hosts, suspect], links.shared, links.groups)

    remedy = library.harden(events, require=flag, allow_parallel=True, **question)
    if not remedy.obstacles:
        built = at_worst([(link.a, link.b) for link in remedy.links])
        assert (remedy.result == "passed") == all(meets(built, flag, pair, core) for pair in pairs)
    for pair in pairs[:3]:
        is_same = connectivity(at_worst(), *pair, core) == connectivity(links, *pair, core)
        assert library.explain(*pair, events, core=core).unsure != is_same


def test_a_pattern_that_matches_no_device_is_told():
    for question in (library.audit, library.whatif, partial(library.explain, "ams", "mil")):
        warning, doubted = sorted(question(SQUARE, no_transit=["osl*", "Par"]).warnings, key=len)
        assert "--no-transit 'Par' may mean 'par'" in doubted
        assert warning == "--no-transit 'Par' matches no device; did you mean 'par'?"


@pytest.mark.parametrize("pattern", ["Par", "PA*", "par.example.net", "rtr-par"])
def test_a_pattern_that_resembles_a_device_is_a_doubt(pattern):
    assert result([], no_transit="par").result == "failed"
    assert result([], no_transit=pattern).result == "unsure"
    assert result([], no_transit=pattern, transit="par").result == "passed"
    assert result([], no_transit=pattern, accept_doubt="maybe_host").result == "passed"
    assert library.explain("ams", "mil", SQUARE, no_transit=pattern).unsure


@pytest.mark.parametrize("pattern", ["srv*", "lon", "Oslo"])
def test_a_pattern_that_resembles_nothing_on_the_way_passes(pattern):
    assert result([], no_transit=pattern).result == "passed"
