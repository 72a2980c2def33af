"""The failures of a story's first step, as in any outage list, and the verdicts that they spoiled."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from connector.analysis.story import Replay, Story
from connector.topology import Link
from connector.verdicts import Pair, Verdict


class Opening(NamedTuple):
    failed: Sequence[Link] = ()
    before: Mapping[Pair, Verdict] = {}  # as if it had held up to the first step


def opening_of(story: Story) -> Opening:
    if not story.opens_with_failure():
        return Opening()
    earlier = story.first - 1
    replay = Replay(replace(story, entries=story.first_step()).in_place_by(earlier)).skip(earlier)
    graph = replay.network.graph
    usable = [link for link in graph.links.values() if graph.usable[link.slot]]
    before = {(one.a, one.b): one._replace(until=story.first) for one in replay.network.current()}
    replay.skip()
    failed = [
        link for link in usable if link.id not in graph.links or not graph.usable[graph.links[link.id].slot]
    ]
    return Opening(failed, before)
