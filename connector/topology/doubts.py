"""The doubts of one network: how often each was raised, and whether it still holds.

A doubt holds while it has a claim. Each claim names one suspect, with its worse reading.
"""

import json
from collections.abc import Set
from dataclasses import dataclass
from typing import Any, NamedTuple

from connector.doubts import Doubt
from connector.limits import MAX_LINK_ID_LENGTH, MAX_NOTE_LENGTH
from connector.topology.claims import Claims, Save, Statement, Subject
from connector.topology.elements import NEVER, digest, encode


class Blind(NamedTuple):
    """A time of missing evidence. `until` is None while it lasts, and `since` if it was withdrawn."""

    kind: str
    about: str
    since: int
    until: int | None


@dataclass(slots=True)
class _Record:
    since: int
    note: str
    occurrences: int = 0
    counted: int = NEVER  # the time of the last occurrence
    ended: int = NEVER
    blind_since: int | None = None
    origin: Any = None


class Doubts:
    def __init__(self, claims: Claims, save: Save) -> None:
        self._claims = claims
        self._save = save
        self._records: dict[tuple[str, str], _Record] = {}
        self._counted: dict[tuple[str, str], _Record] = {}  # since they were last taken
        self._blind: dict[tuple[str, str, int], Blind] = {}  # likewise
        self.origin: Any = None  # of the entry that is being applied

    def restore(self, value: list[Any]) -> None:
        self._records[value[0], value[1]] = _Record(*value[2:])

    def add(
        self,
        kind: str,
        about: str,
        note: str,
        ts: int,
        reading: str | None = None,
        *suspects: Subject,
        source: str | None = None,
    ) -> bool:
        """Raise a doubt, or give it more suspects. It counts once an instant. False if it has ended since."""
        about = about[:MAX_LINK_ID_LENGTH]
        if not self._count(kind, about, note, ts):
            return False
        for suspect in suspects or (Subject(),):
            self._claims.put(
                Statement("doubt", encode(kind, about), Subject.of(suspect), source, reading), ts
            )
        return True

    def _count(self, kind: str, about: str, note: str, ts: int) -> bool:
        record = self._records.get((kind, about))
        if record is None:
            record = self._records[kind, about] = _Record(ts, note[:MAX_NOTE_LENGTH], origin=self.origin)
        if ts < record.ended:
            return False
        if ts != record.counted:
            record.since, record.counted = min(record.since, ts), ts
            record.occurrences += 1
            self._counted[kind, about] = record
            self._store(kind, about)
        return True

    def keep(self, kind: str, about: str, note: str, ts: int, suspects: Set[tuple[str, Subject]]) -> None:
        """Give a doubt just these readings and suspects, or end it. It counts only if it did not hold."""
        about = about[:MAX_LINK_ID_LENGTH]
        if not suspects:
            self.end(kind, about, ts)
            return
        name = encode(kind, about)
        wanted = {Statement("doubt", name, subject, None, reading) for reading, subject in suspects}
        held = {claim.says: claim for claim in self._claims.named("doubt", name)}
        if not held:
            self._count(kind, about, note, ts)
        for says in held.keys() - wanted:
            self._claims.drop(held[says])
        for says in wanted - held.keys():
            self._claims.put(says, ts)

    def was_raised(self, kind: str, about: str) -> bool:
        return (kind, about[:MAX_LINK_ID_LENGTH]) in self._records

    def holds(self, kind: str, about: str) -> bool:
        about = about[:MAX_LINK_ID_LENGTH]
        return (kind, about) in self._records and bool(self._claims.named("doubt", encode(kind, about)))

    def any_of(self, kind: str) -> bool:
        return any(each == kind for each, _ in self._records)

    def end(self, kind: str, about: str, ts: int) -> None:
        """Release a doubt's suspects. This costs next to nothing if it was never raised."""
        about = about[:MAX_LINK_ID_LENGTH]
        if (record := self._records.get((kind, about))) is None:
            return
        claims = [claim for claim in self._claims.named("doubt", encode(kind, about)) if claim.updated <= ts]
        for claim in claims:
            self._claims.drop(claim)
        if claims:
            record.ended = max(record.ended, ts)
            self._store(kind, about)

    def withdraw(self, kind: str, about: str) -> None:
        """Take back a doubt that has proved groundless. It is reported once more, with no occurrences."""
        if (record := self._records.pop((kind, about), None)) is None:
            return
        for claim in list(self._claims.named("doubt", encode(kind, about))):
            self._claims.drop(claim)
        if (since := record.blind_since) is not None:
            self._blind[kind, about, since] = Blind(kind, about, since, since)
        record.occurrences = 0
        self._counted[kind, about] = record
        self._save(encode("doubt", digest(kind, about)), None)

    def settle(self, name: str, at: int) -> None:
        """Begin or end the blind span of a doubt whose claims have changed in this step."""
        kind, about = json.loads(name)
        if (record := self._records.get((kind, about))) is None:
            return
        is_blind = any(claim.says.reading == "missing" for claim in self._claims.named("doubt", name))
        if is_blind != (record.blind_since is not None):
            since = at if record.blind_since is None else record.blind_since
            self._blind[kind, about, since] = Blind(kind, about, since, None if is_blind else at)
            record.blind_since = since if is_blind else None
            self._store(kind, about)

    def take(self, network: str) -> tuple[list[Doubt], list[Blind]]:
        """The doubts that were counted, and the blind spans that began or ended, since the last call."""
        taken = _rows(network, self._counted), list(self._blind.values())
        self._counted, self._blind = {}, {}
        return taken

    def rows(self, network: str) -> list[Doubt]:
        return _rows(network, self._records)

    def open_rows(self, network: str) -> list[Doubt]:
        """Those that hold, and have a worse reading."""
        return [
            row
            for row in self.rows(network)
            if any(claim.says.reading for claim in self._claims.named("doubt", encode(row.kind, row.about)))
        ]

    def blind(self) -> list[Blind]:
        return [
            Blind(*key, record.blind_since, None)
            for key, record in sorted(self._records.items())
            if record.blind_since is not None
        ]

    def _store(self, kind: str, about: str) -> None:
        record = self._records[kind, about]
        values = (
            record.since,
            record.note,
            record.occurrences,
            record.counted,
            record.ended,
            record.blind_since,
        )
        self._save(encode("doubt", digest(kind, about)), encode(kind, about, *values))


def _rows(network: str, records: dict[tuple[str, str], _Record]) -> list[Doubt]:
    return [
        Doubt(network, *key, record.since, record.occurrences, record.note, record.origin)
        for key, record in sorted(records.items())
    ]
