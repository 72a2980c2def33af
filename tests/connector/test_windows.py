import math
from itertools import pairwise

import pytest

from connector.events import Event
from connector.times import DAY, MILLISECOND, SECOND
from connector.windows import Arrival, Clock, Progress, Windows

NOW = 1_800_000_000 * SECOND
LAST_WEEK = NOW - 7 * DAY


class Stream:
    """Windows of 5 s with 5 s of lateness, partitions to feed by hand, and a clock to move by hand."""

    def __init__(self, partitions=1, max_events=1000, closed=None):
        self.windows = Windows(5 * SECOND, 5 * SECOND, max_events, closed)
        self.partitions = [Progress() for _ in range(partitions)]
        self.clock = Clock(0, NOW)
        self._offset = 0

    def send(self, *times, partition=0, network="default"):
        arrivals = []
        for ts in times:
            self._offset += 1
            seen = self.clock.steady + max(0, ts - self.clock.wall)
            event = Event(ts=ts, type="device_up", device="a", network=network)
            arrivals.append(Arrival(ts, ("t", partition), self._offset, 0, seen, event))
        self.windows.add(arrivals, self.partitions[partition], self.clock)

    def wait(self, seconds, silent=None):
        """Let time pass, after which the `silent` partitions, by default all, are seen to be at their end."""
        step = round(seconds * SECOND)
        self.clock = Clock(self.clock.steady + step, self.clock.wall + step)
        for number in range(len(self.partitions)) if silent is None else silent:
            self.partitions[number].unread, self.partitions[number].drained = False, self.clock.steady

    def close(self, most=10**6):
        return self.windows.close(self.partitions, self.clock, most)


def at(*seconds, start=LAST_WEEK):
    return [start + round(second * SECOND) for second in seconds]


def spans(windows, start=LAST_WEEK):
    return [((w.start - start) / SECOND, (w.end - start) / SECOND, len(w.arrivals)) for w in windows]


def test_a_window_closes_when_the_partition_has_passed_it_by_the_lateness():
    stream = Stream()
    stream.send(*at(1, 2), *at(9.999) * 20)
    assert stream.close() == []
    stream.send(*at(10) * 20)
    assert spans(stream.close()) == [(0, 5, 2)]


def test_events_at_a_boundary_fall_on_one_side_each():
    stream = Stream()
    boundary = LAST_WEEK + 5 * SECOND
    stream.send(boundary + 1, boundary, boundary - 1, *at(60) * 20)
    first, second = stream.close()
    assert [arrival.ts for arrival in first.arrivals] == [boundary - 1]
    assert [arrival.ts for arrival in second.arrivals] == [boundary, boundary + 1]


def test_equal_times_split_across_reads_stay_one_step_in_log_order():
    stream = Stream(max_events=3)
    for _ in range(30):
        stream.send(*at(1))
        assert stream.close() == []
    stream.send(*at(60) * 20)
    [window] = stream.close()
    assert [arrival.offset for arrival in window.arrivals] == list(range(1, 31))


def test_the_bound_on_events_cuts_between_steps():
    stream = Stream(max_events=3)
    stream.send(*at(0, 0, 1, 1, 1, 2, 3, 4, 4), *at(60) * 20)
    assert spans(stream.close()) == [(0, 2, 5), (2, 5, 4)]


def test_the_slowest_partition_holds_the_window_open():
    stream = Stream(partitions=2)
    stream.send(*at(1), *at(100) * 20, partition=0)
    stream.wait(1000, silent=[0])
    assert stream.close() == []
    stream.send(*at(2), *at(50) * 20, partition=1)
    assert spans(stream.close()) == [(0, 5, 2)]


def test_an_empty_partition_holds_it_only_for_the_lateness():
    stream = Stream(partitions=2)
    stream.send(*at(1), *at(100) * 20, partition=0)
    stream.wait(4.9, silent=[1])
    assert stream.close() == []
    stream.wait(0.1, silent=[1])
    assert spans(stream.close()) == [(0, 5, 1)]


def test_one_live_event_and_then_silence_closes_after_window_and_lateness():
    stream = Stream()
    stream.send(NOW)
    stream.wait(9.9)
    assert stream.close() == []
    stream.wait(0.1)
    assert spans(stream.close(), NOW) == [(0, 5, 1)]


def test_time_alone_closes_nothing_while_the_end_of_the_log_is_unknown():
    stream = Stream()
    stream.send(NOW)
    stream.wait(3600, silent=[])
    assert stream.close() == []


def test_a_slow_replay_makes_nothing_late():
    stream = Stream()
    closed = []
    for ts in at(0, 0.5, 1, 4.999, 5, 7):
        stream.send(ts)
        stream.wait(600)
        closed += stream.close()
    assert [(len(window.arrivals), window.late) for window in closed] == [(1, 0)] * 6
    assert all(earlier.end <= later.start for earlier, later in pairwise(closed))


def test_a_late_event_joins_the_earliest_open_window():
    stream = Stream()
    stream.send(*at(1), *at(12) * 20)
    stream.close()
    stream.send(*at(2, 6), *at(60) * 20)
    window = stream.close()[0]
    assert (spans([window]), window.late) == ([(5, 10, 2)], 1)


def test_a_trickle_of_late_events_does_not_keep_a_window_open():
    stream = Stream(closed={"default": NOW})
    closed = []
    for second in range(11):
        stream.send(LAST_WEEK + second)
        stream.wait(1)
        closed += stream.close()
    assert [window.late for window in closed] == [10]


def test_an_event_ahead_of_the_clock_waits_for_its_time_and_makes_no_other_late():
    stream = Stream()
    stream.send(*at(600, start=NOW) * 20)
    closed = []
    for _ in range(61):
        stream.send(stream.clock.wall)
        stream.wait(10)
        closed += stream.close()
    assert sum(window.late for window in closed) == 0
    assert [len(window.arrivals) for window in closed] == [1] * 60 + [21]


def test_a_stray_date_in_a_backlog_makes_no_other_late():
    stream = Stream()
    closed = []
    for second in range(100):
        stream.send(*at(second), *(at(86_400) if second == 40 else []))
        closed += stream.close()
        stream.send(*at(second))
    assert closed
    assert sum(window.late for window in closed) == 0


def test_closed_windows_stay_closed_when_the_clock_steps_back():
    stream = Stream()
    stream.send(*at(1, start=NOW))
    stream.wait(11)
    assert spans(stream.close(), NOW) == [(0, 5, 1)]
    stream.clock = Clock(stream.clock.steady, NOW - 3600 * SECOND)
    stream.send(stream.clock.wall)
    stream.wait(10)
    [window] = stream.close()
    assert (window.start, window.late) == (NOW + 5 * SECOND, 1)


def test_networks_have_their_own_time():
    stream = Stream()
    stream.send(*at(1000, 2000), *at(3000) * 20, network="first")
    assert len(stream.close()) == 2
    stream.send(*at(1), network="second")
    assert stream.close() == []
    stream.send(*at(1), *at(60) * 20, network="second")
    [window] = stream.close()
    assert (window.network, len(window.arrivals), window.late) == ("second", 2, 0)


def test_closing_stops_at_the_size_of_a_batch():
    stream = Stream()
    stream.send(*at(*range(100)))
    assert spans(stream.close(most=7)) == [(0, 5, 5), (5, 10, 5)]
    assert len(stream.windows) == 90


@pytest.mark.parametrize("max_events", [2, 1000])
def test_ripe_events_close_without_more_reading(max_events):
    stream = Stream(partitions=2, max_events=max_events)
    stream.send(*at(*(tenth / 10 for tenth in range(300))))
    stream.wait(0, silent=[1])
    ripe = stream.windows.ripe(stream.partitions, stream.clock)
    stream.wait(5, silent=[1])
    assert 200 <= ripe <= sum(len(window.arrivals) for window in stream.close())


def test_closing_early_leaves_the_step_that_may_still_be_arriving():
    stream = Stream()
    stream.send(*at(1, 2), *at(3) * 20)
    assert spans(stream.windows.close_early(stream.partitions, 100)) == [(0, 3, 2)]
    assert stream.windows.close_early(stream.partitions, 100) == []


def test_closing_early_lets_late_events_through():
    stream = Stream(closed={"default": NOW})
    stream.send(*at(1, 2, 3, 3))
    [window] = stream.windows.close_early(stream.partitions, 100)
    assert (window.start, window.late, len(stream.windows)) == (NOW, 2, 2)


def test_an_empty_window_makes_no_timely_event_late():
    stream = Stream()
    window = stream.windows.close_now("default", stream.clock)
    assert (window.end - window.start, window.end) == (MILLISECOND, NOW - 5 * SECOND)
    assert stream.windows.oldest() == math.inf
