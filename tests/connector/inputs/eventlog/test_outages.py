import csv
import random

import pytest

from connector.errors import InputError
from connector.inputs.eventlog import read_events
from connector.inputs.eventlog.outages import AMBIGUOUS, EMPTY, UNKNOWN
from connector.times import SECOND
from tests.connector.inputs.eventlog.samples import brief

HEADER = "a,a_port,b,b_port,start,end\n"
TOPOLOGY = "a,a_port,b,b_port\nx,Gi0/1,y,Gi0/2\ny,1,z,1\ny,2,z,2\n"


def changes(log):
    return [line for line in brief(log) if "declared" not in line and "complete" not in line]


@pytest.mark.parametrize("seed", range(20))
def test_a_link_is_down_exactly_while_some_outage_covers_it(read, seed):
    rng = random.Random(seed)
    spans = [(start := rng.randrange(40), start + rng.randrange(6)) for _ in range(12)]
    spellings = ["x,Gi0/1,y,Gi0/2", "y,GigabitEthernet0/2,x,gi0/1", "x,,y,", "y,Gi0/2,x,"]
    rows = [f"{rng.choice(spellings)},{start},{end}\n" for start, end in spans]
    log = read(
        {"f": HEADER + "".join(rows[:6]), "g": HEADER + "".join(rows[6:])}, TOPOLOGY if seed % 2 else None
    )
    down = [any(start <= time < end for start, end in spans) for time in range(-1, 50)]
    expected = [(time, down[time + 1]) for time in range(50) if down[time] != down[time + 1]]
    events = [event for event in log.events if "declared" not in event.type and event.a]
    assert [(event.ts // SECOND, event.type in ("link_down", "link_failed")) for event in events] == expected
    assert log.skipped[EMPTY] == sum(start == end for start, end in spans)


def test_an_outage_without_an_end_lasts(read):
    assert brief(read(HEADER + "x,,y,,1,\nx,,y,,2,3\nx,,z,,4,ongoing\n")) == [
        "1 link_down x y",
        "4 link_down x z",
    ]


def test_outages_of_devices_ports_and_link_ids(read):
    log = read(
        "device,port,link,start,end\nx,,,1,2\nx,e1,,3,4\n,,L,5,6\n", "a,b,link\nx,y,L\n", spell_out=True
    )
    assert brief(log)[1:] == [
        "1 device_down x",
        "2 device_up x",
        "3 port_down x e1",
        "4 port_up x e1",
        "5 link_down x y L",
        "6 link_up x y L",
    ]


def test_what_the_topology_lacks_is_counted_and_shown_and_never_added(read):
    texts = {
        "f": HEADER + "x,,q,,1,2\nx,??,y,??,1,2\nx,??,y,??,3,4\ny,,z,,1,2\n",
        "g": "device,start,end\nq,1,2\n",
    }
    log = read(texts, TOPOLOGY)
    failures = [
        "1 link_failed x q",
        "1 link_failed x ?? y ??",
        "1 device_failed q",
        "3 link_failed x ?? y ??",
    ]
    assert [line for line in changes(log) if "doubt" not in line and "restored" not in line] == failures
    assert [doubt.kind for doubt in log.doubts] == ["ambiguous", "ambiguous", "nothing_fits"]
    assert log.skipped == {UNKNOWN: 4, AMBIGUOUS: 1}
    assert "f:3: 'x:??--y:??' is not in the topology; outages skipped: 2" in log.notes


def test_ports_cannot_choose_among_parallel_links_that_have_none(read):
    assert read(HEADER + "x,1,y,1,1,2\n", "x y\nx y\n").skipped == {AMBIGUOUS: 1}


def test_links_from_other_files_count_as_a_topology(read):
    log = read(
        {"f": "ts,type,a,b\n0,link_up,x,y\n", "g": HEADER + "x,e1,y,e2,1,2\nx,,q,,1,2\n"}, spell_out=True
    )
    assert [line for line in brief(log) if "q" not in line] == [
        "0 link_up x y",
        "1 link_down x y",
        "2 link_up x y",
    ]


def test_the_end_of_an_outage_cannot_bring_back_a_removed_link(read):
    texts = {"f": HEADER + "x,,y,,1,3\n", "g": "ts,type,a,b\n2,link_removed,x,y\n"}
    assert changes(read(texts, "x y", spell_out=True))[-1] == "3 link_restored x y"


def test_an_end_before_the_start_is_an_error(read):
    with pytest.raises(InputError, match=r"^f:2: the end, '1', is before the start"):
        read(HEADER + "x,,y,,2,1\n")


def test_cenic_outages_as_published(test_data):
    path = test_data / "cenic" / "outages-raw-first-4000.txt"
    spans = {}
    for a, a_port, b, b_port, start, end in list(csv.reader(path.read_text().splitlines()))[1:]:
        spans.setdefault(frozenset([(a, a_port), (b, b_port)]), []).append((float(start), float(end)))
    expected = set()
    for link, own in spans.items():
        for time in {time for span in own for time in span}:
            before, now = (any(start <= at < end for start, end in own) for at in (time - 0.01, time))
            if before != now:
                expected.add((link, time, "link_down" if now else "link_up"))
    events = read_events([path]).events
    assert len(events) == len(expected)
    assert {
        (frozenset([(e.a, e.a_port), (e.b, e.b_port)]), e.ts / SECOND, e.type) for e in events
    } == expected
