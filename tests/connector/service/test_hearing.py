import random
from itertools import pairwise

from connector.broker import Survey
from connector.service.hearing import Hearing
from connector.service.holds import Holds

LIMIT = 30


def test_silences_do_not_depend_on_the_order_in_which_partitions_are_read():
    for seed in range(200):
        rng = random.Random(seed)
        times = sorted(rng.sample(range(1, 600), 25))
        unread, read_to = {0: [], 1: [], 2: []}, dict.fromkeys(range(3), 0)
        for time in times:
            unread[rng.randrange(3)].append(time)
        hearing, found = Hearing(0, None, 0), []
        while waiting := [partition for partition, left in unread.items() if left]:
            found += hearing.take_silences(min(read_to[partition] for partition in waiting))
            partition = rng.choice(waiting)
            read_to[partition] = unread[partition].pop(0)
            hearing.hear(read_to[partition], LIMIT)
        found += hearing.take_silences(600)
        assert found == [(since, until) for since, until in pairwise([0, *times]) if until - since > LIMIT]


def test_a_busy_transactional_producer_holds_nothing_for_long():
    holds, key = Holds(), ("t", 0)

    def held_since(now, end, written):
        holds.sight(Survey({}, {key: end}, {key: written}), now)
        return holds.open[key].since if holds.open else None

    assert [held_since(now, 10 * now, 10 * now + 3) for now in (1, 2, 3, 4)] == [1, 1, 2, 3]
    assert [held_since(now, 40, 10 * now) for now in (5, 6)] == [3, 3]
    assert held_since(7, 70, 70) is None
