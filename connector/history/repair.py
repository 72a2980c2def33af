"""The difference that an amendment makes to a network's stored results."""

from collections import Counter
from collections.abc import Iterable
from operator import attrgetter

from connector.history.ledger import Ledger
from connector.history.mirror import Mirror
from connector.history.present import change_the_present
from connector.history.records import Archive, Repair, Revised, Revision
from connector.history.replay import Amendment, Replay
from connector.history.splice import splice_each
from connector.history.spoilt_cuts import SpoiltCuts
from connector.topology import NEVER, Unknown
from connector.verdicts import Answer, Entry, Risk, Verdict, open_risks, risk_state

_pair = attrgetter("a", "b")
_levels = attrgetter("edge_connectivity", "vertex_connectivity")
_question = attrgetter("a", "b", "id", "at")


def repair(
    network: str,
    archive: Archive,
    known: Mirror,
    ledger: Ledger,
    amendment: Amendment,
    now: int,
    threads: int | None,
) -> Repair:
    """Returns the difference, and brings `known` and the ledger up to date with it."""
    done = Repair(network)
    replay = Replay(done, ledger, amendment, known, threads)
    # A backfill begins at the oldest snapshot itself.
    replay.run(archive.stretches(network, amendment.since + (amendment.backfill is not None)))
    stored = archive.results(network, amendment.since, replay.end if replay.has_converged else now)
    difference = _Difference(done, replay, known, amendment)
    difference.of_verdicts(stored.history, ledger.revision + 1)
    difference.of_risks(stored.risks)
    difference.of_answers(stored.answers)
    if not replay.has_converged:
        change_the_present(done, known, replay.mirror)
    late = {id(event) for _, event, _ in amendment.late}
    done.rejected = [each for each in replay.found.rejected if id(each.event) in late]
    done.unknown = _named_by(amendment.late, replay.found.unknown)

    ledger.rewrites += 1
    if ledger.loose_since != NEVER and not replay.has_converged:
        ledger.loose_weight += len(amendment.late)
    if difference.spans or not replay.is_mere_repeat:
        ledger.revision += 1
        spans = difference.spans + [(at, at + 1) for at, _, _ in amendment.late]
        since = max(amendment.since, min((since for since, _ in spans), default=now - 1))
        until = max((now if until is None else until for _, until in spans), default=now)
        done.revision = Revision(network, ledger.revision, since, until)
    known.apply(done)
    return done


class _Difference:
    def __init__(self, done: Repair, replay: Replay, known: Mirror, amendment: Amendment) -> None:
        self.spans: list[tuple[int, int | None]] = []  # of all that changes
        self._done = done
        self._replay = replay
        self._known = known
        self._since = amendment.since
        self._until = replay.end + 1 if replay.has_converged else None
        self._causes = [event for _, event, _ in amendment.late]
        self._spoilt = SpoiltCuts(done.network, replay, amendment)

    def of_verdicts(self, history: list[Verdict], revision: int) -> None:
        done, replay, known = self._done, self._replay, self._known
        current = [row for row in known.current.values() if self._until is None or row.since < self._until]
        stored = _as_begun([*history, *current])
        replayed = _as_begun([*replay.found.history, *replay.mirror.current.values()])
        for old, new in splice_each(stored, replayed, self._since, self._until, _pair, _levels):
            if old != new:
                new = self._with_cuts_that_stand(old, new)
            was_open, is_open = (bool(rows) and rows[-1].until is None for rows in (old, new))
            if is_open:
                self._set_current(new[-1])
            elif was_open:
                done.dropped.append(_pair(old[-1]))
            if old != new:
                self._revise(old, new, revision)
        done.change_times.sort()

    def _with_cuts_that_stand(self, old: list[Verdict], new: list[Verdict]) -> list[Verdict]:
        starts = {(row.since, _levels(row)): row for row in old}
        return [
            former._replace(until=row.until)
            if (former := starts.get((row.since, _levels(row)))) and self._stands(former, row, row.since)
            else row
            for row in new
        ]

    def _stands(self, former: Verdict | Answer, row: Verdict | Answer, instant: int) -> bool:
        """Whether the cuts of a former verdict with the same numbers are as good as the new ones."""
        return _cuts(former) == _cuts(row) or not self._spoilt.at(instant, row.b is None)

    def _set_current(self, begun: Verdict) -> None:
        pair = _pair(begun)
        former = self._known.current.get(pair)
        now = former if self._replay.has_converged else self._replay.mirror.current[pair]
        assert now is not None
        if former and _levels(former) == _levels(now) and self._stands(former, now, self._replay.end):
            now = former
        row = now._replace(
            since=begun.since, first_cut_links=begun.cut_links, first_cut_devices=begun.cut_devices
        )
        if now is not former or _as_begun([former]) != [begun]:
            self._done.current.append(row)

    def _revise(self, old: list[Verdict], new: list[Verdict], revision: int) -> None:
        done = self._done
        erased, added = set(old) - set(new), set(new) - set(old)
        done.erased_history += [row for row in old if row in erased and row.until is not None]
        done.history += [row for row in new if row in added and row.until is not None]
        starts = {row.since for row in old}
        done.change_times += [row.since for row in new if row.since not in starts]
        since, until = _span(erased | added)
        self.spans.append((since, until))

        def within(rows: list[Verdict]) -> list[Verdict]:
            return [row for row in rows if since <= row.since and (until is None or row.since < until)]

        a, b = _pair((old or new)[0])
        done.revised.append(
            Revised(done.network, a, b, revision, since, until, within(new), within(old), self._causes)
        )

    def of_risks(self, ended: list[Risk]) -> None:
        done, replay = self._done, self._replay
        still_open = [
            risk for risk in open_risks(self._known.state) if self._until is None or risk.since < self._until
        ]
        replayed = [*replay.found.risks, *open_risks(replay.mirror.state)]
        subject = attrgetter("a", "b", "group")
        for old, new in splice_each(ended + still_open, replayed, self._since, self._until, subject, type):
            if old != new:
                erased, added = set(old) - set(new), set(new) - set(old)
                done.erased_risks += [risk for risk in old if risk in erased]
                done.risks += [risk for risk in new if risk in added]
                done.state |= dict.fromkeys(risk_state(risk)[0] for risk in erased if risk.until is None)
                done.state |= dict(risk_state(risk) for risk in added if risk.until is None)
                self.spans.append(_span(erased | added))

    def of_answers(self, stored: list[Answer]) -> None:
        old = {_question(answer): answer for answer in stored}
        for answer in self._replay.found.answers:
            if answer.at < self._since:
                continue
            former = old.get(_question(answer))
            if former and _finding(former) == _finding(answer) and self._stands(former, answer, answer.at):
                continue
            self._done.erased_answers += [former] if former else []
            self._done.answers.append(answer)
            self.spans.append((answer.at, answer.at + 1))


def _as_begun(rows: Iterable[Verdict]) -> list[Verdict]:
    """Current and ended intervals alike: with the cuts of `since`, in one spelling."""
    return [
        Verdict(*row[:6], tuple(row.first_cut_links), tuple(row.first_cut_devices))
        if row.until is None
        else Verdict(*row[:6], tuple(row.cut_links), tuple(row.cut_devices))
        for row in rows
    ]


def _finding(answer: Answer) -> tuple[int, int, list[str]]:
    return answer.edge_connectivity, answer.vertex_connectivity, sorted(answer.parted_by)


def _cuts(row: Verdict | Answer) -> tuple[list[str], list[str]]:
    return sorted(row.cut_links), sorted(row.cut_devices)


def _span(spells: set[Verdict] | set[Risk]) -> tuple[int, int | None]:
    ends = [spell.until for spell in spells if spell.until is not None]
    return min(spell.since for spell in spells), max(ends) if len(ends) == len(spells) else None


def _named_by(late: Iterable[Entry], unknown: Counter[Unknown]) -> Counter[Unknown]:
    """The unknown things that the late events name. The replay has met those of the others again."""
    if not unknown:
        return unknown
    named = (
        Unknown(kind, name)
        for _, event, _ in late
        for kind, name in (
            *(("device", name) for name in (event.device, event.a, event.b)),
            ("port", f"{event.device}:{event.port}"),
            ("link", event.link or f"{event.a}--{event.b}"),
        )
        if name
    )
    return Counter(each for each in named if each in unknown)
