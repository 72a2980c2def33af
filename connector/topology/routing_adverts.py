"""What each source says of one router or one direction of a link, and whose word counts.

A source is `exporter/peer`: the router that exports, and the BGP peer that it heard this from. A scope
is a protocol's level or area. An exporter whose session dies says nothing of it, so its word stands only
until another withdraws the same thing, and again once it has shown that it lives.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from connector.times import SECOND

# Live exporters tell of one failure within this time of each other.
_GRACE = 30 * SECOND
_ISIS_LEVELS = ("1", "2")


class Advert(NamedTuple):
    ts: int
    stands: bool
    marks: Sequence[str] = ()  # a link's shared-risk groups, or a router's `no_transit`
    is_withdrawal: bool = False  # and not merely lost with its session
    stood_before: bool = False  # before this instant
    is_unsure: bool = False


Adverts = dict[str, dict[str, Advert]]  # by source, then scope
View = tuple[str, str]  # a source and a scope


class Withdrawal(NamedTuple):
    exporter: str
    scope: str
    ts: int


class Standing(NamedTuple):
    """The advertisements that count."""

    views: dict[View, Advert]
    is_disputed: bool  # whether one exporter advertises what another has withdrawn since
    is_unsure: bool


def exporter_of(source: str) -> str:
    return source.rpartition("/")[0] or source


def restored(stored: dict[str, dict[str, list[Any]]]) -> Adverts:
    adverts: Adverts = {}
    for source, by_scope in stored.items():
        for scope, fields in sorted(by_scope.items(), key=lambda item: item[1][0]):
            # Older state has an IS-IS router's area in the scope, where its withdrawal would not find it.
            if len(fields) == 2 and len(parts := scope.split("/")) == 3 and parts[0] in _ISIS_LEVELS:
                scope = f"{parts[0]}/{parts[1]}/0"
            adverts.setdefault(source, {})[scope] = Advert(*fields)
    return adverts


def after(last: Advert | None, ts: int, stands: bool, marks: Sequence[str]) -> Advert:
    """A source's word, once it has advertised or withdrawn again."""
    if last is None or last.ts != ts:
        return Advert(ts, stands, marks, not stands, last is not None and last.stands)
    if not stands:
        return Advert(ts, False, (), True, last.stood_before)
    if not last.is_withdrawal:
        return last._replace(stands=True, marks=sorted({*last.marks, *marks}))
    # GoBMP may swap two messages of one time. Only what stood before can be withdrawn first, and even
    # then this may be a change and a withdrawal.
    return Advert(ts, True, marks, False, True, True) if last.stood_before else last


def any_stands(adverts: Adverts) -> bool:
    return any(advert.stands for by_scope in adverts.values() for advert in by_scope.values())


def withdrawals(adverts: Adverts) -> list[Withdrawal]:
    """Those after which the exporter has it from no peer."""
    words = [
        (exporter_of(source), scope, advert)
        for source, by_scope in adverts.items()
        for scope, advert in by_scope.items()
    ]
    kept = {(exporter, scope) for exporter, scope, advert in words if advert.stands}
    return [
        Withdrawal(exporter, scope, advert.ts)
        for exporter, scope, advert in words
        if advert.is_withdrawal and (exporter, scope) not in kept
    ]


def standing(adverts: Adverts, heard: Callable[[str], int], elsewhere: Iterable[Withdrawal] = ()) -> Standing:
    """`heard` gives the time of an exporter's last word, and `elsewhere` withdrawals under other names."""
    against = [*withdrawals(adverts), *elsewhere]
    views: dict[View, Advert] = {}
    doubted, is_disputed = 0, False
    for source, by_scope in sorted(adverts.items()):
        exporter = exporter_of(source)
        for scope, advert in sorted(by_scope.items()):
            if not advert.stands:
                continue
            later = [
                each.ts
                for each in against
                if each.scope == scope and each.exporter != exporter and each.ts > advert.ts
            ]
            is_disputed |= bool(later)
            if not later or heard(exporter) > max(later) + _GRACE:
                views[source, scope] = advert
                doubted += bool(later) or advert.is_unsure
    return Standing(views, is_disputed, 0 < doubted == len(views))
