"""The third result: whether a requirement that holds as read would hold on the worse reading too."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import combinations, islice

from connector.analysis.names import close_match
from connector.analysis.requirements import Check, Requirement
from connector.analysis.story import Misgivings
from connector.doubts import KINDS, Doubt
from connector.errors import InputError
from connector.topology import Worse
from connector.verdicts import Blind

Key = tuple[str, str]  # a doubt's kind, and what it is about
Recheck = Callable[[Worse, Sequence[Requirement]], Sequence[Check]]

# Telling the doubts that matter from the rest takes more solves. They may cover this many events in all.
_EVENTS_TO_SPEND = 300_000
_MOST_SOLVES = 40
_UNKNOWN_MEMBER = "unknown_member"


def accepted_kinds(given: Iterable[str]) -> frozenset[str]:
    kinds = {kind.strip().lower().replace("-", "_") for kind in given}
    for kind in sorted(kinds - {"all", *KINDS}):
        hint = close_match(kind, KINDS) or f"; use all, or one of {', '.join(KINDS)}"
        raise InputError(f"--accept-doubt: {kind!r} is no kind of doubt{hint}")
    return frozenset(KINDS if "all" in kinds else kinds)


def doubt_strays(misgivings: Misgivings, network: str, strays: Iterable[tuple[str, str]], since: int) -> None:
    """A member that matches nothing could be any link, so its group could part any pair."""
    for group, member in strays:
        about = f"{member} in {group}"
        note = f"the group {group!r} holds {member!r}, which is not in the topology; use the name there"
        misgivings.doubts[_UNKNOWN_MEMBER, about] = Doubt(network, _UNKNOWN_MEMBER, about, since, 1, note)


def weigh_doubts(
    checks: Sequence[Check],
    doubts: Sequence[Doubt],
    blind: Iterable[Blind],
    accepted: Collection[str],
    recheck: Recheck,
    cost: int,
) -> None:
    """Complete the checks. `recheck` makes them anew on another reading, for about `cost` events' work."""
    standing = [doubt for doubt in doubts if doubt.kind not in accepted]
    holding = [check for check in checks if check.holds]
    for check in checks:
        check.accepted = len(doubts) - len(standing)
    if not standing or not holding:
        return
    unseen = {span[:2] for span in blind}
    keys = list(dict.fromkeys((doubt.kind, doubt.about) for doubt in standing))
    at_worst = recheck(lambda kind, about: kind not in accepted, [check.requirement for check in holding])
    for check, worst in zip(holding, at_worst, strict=True):
        to_blame = unseen | {
            key for key in keys if key[0] == _UNKNOWN_MEMBER and check.requirement.with_groups
        }
        solves = min(_EVENTS_TO_SPEND // max(cost, 1), _MOST_SOLVES)
        if not worst.holds:
            check.at_worst = worst
            to_blame.update(_to_blame(keys, check.requirement, recheck, solves))
        elif worst.allowed:
            # A pair that all the doubts together would have let off may be at stake on a reading between.
            between = (some for size in range(1, len(keys)) for some in combinations(keys, size))
            for some in islice(between, max(solves, 2)):
                if not (tried := _with_only(some, check.requirement, recheck)).holds:
                    check.at_worst = tried
                    to_blame.update(some)
                    break
        check.doubts = [doubt for doubt in standing if (doubt.kind, doubt.about) in to_blame]
        check.harmless = len(standing) - len(check.doubts)


def _with_only(keys: Collection[Key], requirement: Requirement, recheck: Recheck) -> Check:
    return recheck(lambda *key: key in keys, [requirement])[0]


def _to_blame(keys: list[Key], requirement: Requirement, recheck: Recheck, solves: int) -> list[Key]:
    """Doubts such that the others could not break the requirement, even all together; few, if time allows."""
    harmless: set[Key] = set()
    blamed: list[Key] = []

    def sift(suspects: list[Key], are_known_to_break: bool) -> None:
        nonlocal solves
        if not are_known_to_break and solves > 0:
            solves -= 1
            if _with_only(harmless.union(suspects), requirement, recheck).holds:
                harmless.update(suspects)
                return
        if len(suspects) == 1 or solves <= 0:
            blamed.extend(suspects)
            return
        count = len(blamed)
        sift(suspects[: len(suspects) // 2], False)
        sift(suspects[len(suspects) // 2 :], len(blamed) == count)

    sift(keys, True)
    return blamed
