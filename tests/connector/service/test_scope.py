"""A scope, driven by hand through any partitioning, any reads and any restarts."""

import json
import random
from typing import NamedTuple

import pytest

from connector.broker import Chunk, Survey
from connector.config import Settings
from connector.errors import InputError, ServerError
from connector.history import Chronicle, Configuration
from connector.inputs.feeds import open_feed
from connector.service import cursor as cursor_module
from connector.service.checkpoint import Checkpoint, Position
from connector.service.networks import Networks
from connector.service.scope import Scope
from connector.times import DAY, SECOND
from connector.windows import Clock
from tests.connector.history.shelf import Shelf

START = 1_700_000_000
CLOCK = Clock(0, (START + 10**6) * SECOND)


class Stored(NamedTuple):
    offset: int
    value: bytes
    timestamp: int = -1
    key: None = None
    headers: tuple = ()


class Noting(Networks):
    """Notes the entries that each batch gives each network."""

    def __init__(self, settings, calls):
        super().__init__(
            settings, lambda names: [Chronicle(name, Configuration(), None, Shelf()) for name in names], None
        )
        self._calls = calls

    def solve(self, batch, closed, windows):
        super().solve(batch, closed, windows)
        for name, entries in batch.entries.items():
            self._calls.append([(name, at, event.ts, event.device) for at, event, _ in entries])


def record(*events):
    rows = [{"ts": ts, "type": "device_up", "network": net, "device": name} for net, ts, name in events]
    return json.dumps(rows).encode()


def open_scope(log, body=None, calls=None, accept_gap=False, beginning=0, topic_id="first", **settings):
    calls = [] if calls is None else calls
    settings = Settings(**settings)
    scope = Scope("t", settings, Checkpoint.parse(body), Noting(settings, calls))
    ends = {partition: records[-1].offset + 1 if records else 0 for partition, records in log.items()}
    scope.adopt(dict.fromkeys(log, beginning), Survey({"t": topic_id}, ends, ends), accept_gap)
    for partition, cursor in scope.cursors.items():
        cursor.sight_end(ends[partition], 0, 0)
        cursor.finish_at_end(0, DAY)
    return scope


def read(scope, log, partition, count):
    records = [each for each in log[partition] if each.offset >= scope.cursors[partition].position][:count]
    scope.take_in(Chunk(partition, records, records[-1].offset + 1), open_feed(), CLOCK)


def random_log(rng):
    """Events slightly out of order, alone and in arrays, among bad and empty records and gaps in offsets."""
    log = {("t", number): [] for number in range(3)}
    weights = [rng.random() ** 3 + 0.001 for _ in log]
    events, bad = [], set()
    for second in range(0, 900, 2):
        [partition] = rng.choices(list(log), weights)
        offset = log[partition][-1].offset + rng.choice([1, 1, 1, 3]) if log[partition] else 0
        own = [
            (rng.choice("xxxy"), START + second + rng.randint(-2, 2), f"d{second}-{item}")
            for item in range(rng.choice([0, 1, 1, 1, 4]))
        ]
        is_bad = rng.random() < 0.03
        log[partition].append(Stored(offset, b"{broken" if is_bad else record(*own)))
        if is_bad:
            bad.add((partition, offset))
        else:
            events += [(net, ts * SECOND, partition, offset, name) for net, ts, name in own]
    return log, [(net, ts, ts, name) for net, ts, _, _, name in sorted(events)], bad


@pytest.mark.parametrize("seed", range(25))
def test_every_event_applies_once_in_order_and_on_time(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(cursor_module, "_WORTH_SEEKING", rng.choice([0, 5, 10**6]))
    log, expected, bad = random_log(rng)
    calls, letters, body, restarts = [], [], None, 0

    def restart():
        window, bound = rng.choice(["1s", "5s", "1m"]), rng.choice([2, 1000])
        return open_scope(log, body, calls, window=window, max_window_events=bound)

    scope = restart()
    while True:
        if unread := [partition for partition, cursor in scope.cursors.items() if not cursor.finished]:
            read(scope, log, rng.choice(unread), rng.randint(1, 12))
        if batch := scope.next_batch(CLOCK, final=rng.random() < 0.5 or not unread):
            body = batch.checkpoint
            letters += [(letter.partition, letter.offset) for letter in batch.letters]
        elif not unread:
            break
        if restarts < 25 and rng.random() < 0.15:
            scope, restarts = restart(), restarts + 1

    applied = [entry for call in calls for entry in call]
    assert sorted(applied, key=lambda entry: entry[0]) == expected
    assert sorted(letters) == sorted(bad)
    steps = [step for call in calls for step in {entry[:2] for entry in call}]
    assert len(steps) == len(set(steps))
    assert restarts > 0
    assert all(not each.open for each in Checkpoint.parse(body).positions["t"].values())


def test_partitions_ahead_in_time_wait_so_the_buffer_stays_small():
    log = {
        ("t", number): [Stored(n, record(("x", START + 2 * n + number, "d"))) for n in range(3000)]
        for number in range(2)
    }
    calls, fullest = [], 0
    scope = open_scope(log, calls=calls, max_buffered_events=400)
    while (wanted := scope.wanted(CLOCK)) or scope.buffered:
        if wanted:
            read(scope, log, wanted[0], 50)
        fullest = max(fullest, scope.buffered)
        if not wanted:
            assert scope.next_batch(CLOCK)
    assert [at for call in calls for _, at, _, _ in call] == [(START + n) * SECOND for n in range(6000)]
    assert fullest < 300


def test_a_step_beyond_the_limit_on_buffered_events_is_refused():
    log = {("t", 0): [Stored(n, record(("x", START, f"d{n}"))) for n in range(200)]}
    scope = open_scope(log, max_buffered_events=100)
    read(scope, log, ("t", 0), 150)
    with pytest.raises(InputError, match=r"more than 100 events .* raise --max-buffered-events"):
        scope.next_batch(CLOCK)


def test_skipped_records_move_the_checkpoint_only_now_and_then():
    log = {("t", 0): [Stored(n, record()) for n in range(10)]}
    scope = open_scope(log)
    read(scope, log, ("t", 0), 10)
    assert scope.next_batch(CLOCK) is None
    later = Clock(60 * SECOND, CLOCK.wall)
    assert scope.next_batch(later).offsets == {("t", 0): 10}
    assert scope.next_batch(Clock(DAY, CLOCK.wall), final=True) is None


@pytest.mark.parametrize(
    ("log_now", "cause", "resumes_at"),
    [
        ({"beginning": 7}, "lost the unread offsets 4 to 6", 7),
        ({"topic_id": "second"}, "deleted and created again", 0),
        ({"records": 8}, "ends at offset 8, but was read up to 9", 0),
    ],
)
def test_a_gap_is_named_and_can_be_accepted(log_now, cause, resumes_at):
    stored = Checkpoint(topic_ids={"t": "first"}, positions={"t": {0: Position(next=9, open=[(4, 7)])}})
    options = {name: value for name, value in log_now.items() if name != "records"}
    log = {("t", 0): [Stored(n, record()) for n in range(log_now.get("records", 20))]}
    with pytest.raises(ServerError, match=f"{cause}.*--accept-gap"):
        open_scope(log, stored.model_dump_json(), **options)
    scope = open_scope(log, stored.model_dump_json(), accept_gap=True, **options)
    assert scope.next_batch(CLOCK).offsets == {("t", 0): resumes_at}


def test_a_checkpoint_of_a_newer_format_is_refused():
    with pytest.raises(ServerError, match="newer offconn"):
        Checkpoint.parse('{"format": 3}')
