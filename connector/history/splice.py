"""Stored intervals with a span of them replaced by replayed ones."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain
from operator import attrgetter
from typing import TypeVar

from connector.verdicts import Risk, Verdict

Spell = TypeVar("Spell", Verdict, Risk)

_FOR_EVER = 2**63
_since = attrgetter("since")


def splice_each(
    stored: Iterable[Spell],
    replayed: Iterable[Spell],
    since: int,
    until: int | None,
    subject: Callable[[Spell], Hashable],
    level: Callable[[Spell], object],
) -> Iterator[tuple[list[Spell], list[Spell]]]:
    """For each subject, its intervals before and after. The replay holds from `since` up to `until`.

    Neighbours of one level become one interval, which keeps all else from the first of them.
    """
    subjects: defaultdict[Hashable, tuple[list[Spell], list[Spell]]] = defaultdict(lambda: ([], []))
    for side, spells in enumerate((stored, replayed)):
        for spell in spells:
            subjects[subject(spell)][side].append(spell)
    end = _FOR_EVER if until is None else until
    for old, new in subjects.values():
        old.sort(key=_since)
        new.sort(key=_since)
        spliced: list[Spell] = []
        for spell in chain(_within(old, -1, since), _within(new, since, end), _within(old, end, _FOR_EVER)):
            if spliced and spliced[-1].until == spell.since and level(spliced[-1]) == level(spell):
                spliced[-1] = spliced[-1]._replace(until=spell.until)
            else:
                spliced.append(spell)
        yield old, spliced


def _within(spells: list[Spell], since: int, until: int) -> Iterator[Spell]:
    for spell in spells:
        end = _FOR_EVER if spell.until is None else spell.until
        if since <= spell.since and end <= until:
            yield spell
        elif max(since, spell.since) < min(until, end):
            yield spell._replace(since=max(since, spell.since), until=spell.until if end <= until else until)
