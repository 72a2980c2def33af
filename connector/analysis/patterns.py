"""Doubts about `--no-transit`: a misspelt pattern would leave a host forwarding."""

from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from operator import attrgetter

from connector.analysis.story import Story
from connector.doubts import doubt
from connector.entries import Entries
from connector.spelling import likeness
from connector.topology import TransitPatterns
from connector.topology.names import families, is_slip


def doubting_patterns(story: Story, no_transit: Sequence[str], transit: Sequence[str]) -> Story:
    if not no_transit:
        return story
    names, patterns = _device_names(story), TransitPatterns(tuple(no_transit), tuple(transit))
    undecided = sorted(name for name in names if patterns.forwards(name) is None)
    doubts = []
    for pattern in no_transit:
        meant = _meant_by(pattern, names, undecided)
        for name in meant:
            note = f"--no-transit {pattern!r} may mean {meant[0]!r}; spell it so, or give that to --transit"
            about = f"--no-transit {pattern}"
            doubts.append(doubt("maybe_host", about, note, "no_transit", network=story.name, device=name))
    return story.doubting(doubts)


def matches_nothing(pattern: str, names: Collection[str]) -> bool:
    return pattern not in names and not any(fnmatchcase(name, pattern) for name in names)


def _device_names(story: Story) -> set[str]:
    names = set() if story.start is None else set(story.begin((), (), flags=False).graph.devices)
    events = Entries.of(story.entries).events
    for field in ("a", "b", "device"):
        names.update(filter(None, map(attrgetter(field), events)))
    return names


def _meant_by(pattern: str, names: Collection[str], undecided: Sequence[str]) -> list[str]:
    """Other letter case or a domain is always suspect; a slip only if the pattern has found nothing."""
    like, keys = likeness(pattern), families(pattern)
    is_idle = matches_nothing(pattern, names)
    return [
        name
        for name in undecided
        if fnmatchcase(spelt := likeness(name), like)
        or fnmatchcase(spelt.partition(".")[0], like)
        or (is_idle and (is_slip(pattern, name) or not keys.isdisjoint(families(name))))
    ]
