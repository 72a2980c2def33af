"""Records kept in memory as the store keeps them in Neo4j, and a scope that is fed by hand."""

import json
from contextlib import nullcontext
from typing import NamedTuple

from connector.broker import Chunk, Survey
from connector.config import Settings
from connector.history import Chronicle, Configuration, Repair, Results, Stretch
from connector.history.encoding import Snapshot, unpack_entries
from connector.history.mirror import Mirror
from connector.inputs.feeds import open_feed
from connector.service.checkpoint import Checkpoint
from connector.service.networks import Networks
from connector.service.scope import Scope
from connector.times import DAY, SECOND
from connector.windows import Clock

NOW = 1_800_000_000 * SECOND
PARTITION = ("t", 0)


class Shelf:
    """The archive of one network. It refuses to erase what is not there, or to hold anything twice."""

    def __init__(self):
        self.rows = Mirror()  # whose state keeps the ledger, as only a new one strips it
        self.history, self.answers, self.risks, self.revisions = [], [], [], []
        self.segments, self.snapshots, self.doubts = {}, {}, {}
        self.stretches_read = 0

    def put(self, record):
        if isinstance(record, Repair):
            for row in record.erased_history:
                self.history.remove(next(old for old in self.history if old[:4] == row[:4]))
            for row in record.erased_answers:
                self.answers.remove(row)
            for at in record.erased_segments:
                del self.segments[at]
            self.revisions += filter(None, [record.revision])
        for risk in record.erased_risks:
            self.risks.remove(risk)
        assert not self.segments.keys() & record.segments.keys()
        self.rows.apply(record)
        self.history += record.history
        self.answers += record.answers
        self.risks += [risk for risk in record.risks if risk.until != risk.since]
        self.segments |= record.segments
        self.snapshots |= record.snapshots
        self.doubts |= {(each.kind, each.about): (each.since, each.occurrences) for each in record.doubts}
        self.doubts = {key: value for key, value in self.doubts.items() if value[1]}

    def stored(self):
        return self.rows.stored() if self.snapshots else None

    def intervals(self):
        return sorted((row[:6] for row in [*self.history, *self.rows.current.values()]), key=repr)

    def settled(self):
        return nullcontext()

    def kept_since(self, network):
        return min(self.snapshots)

    def stretches(self, network, instant):
        times = sorted(self.snapshots)
        times = times[sum(at < instant for at in times) - 1 :]
        for at, end in zip(times, [*times[1:], None], strict=True):
            keys = sorted(key for key in self.segments if at < key and (end is None or key <= end))
            entries = [entry for key in keys for entry in unpack_entries(network, self.segments[key])]
            following = None if end is None else Snapshot.unpack(end, self.snapshots[end])
            self.stretches_read += 1
            yield Stretch(Snapshot.unpack(at, self.snapshots[at]), keys, entries, following)

    def results(self, network, since, until):
        def touching(rows):
            return [
                row for row in rows if row.until is not None and row.until >= since and row.since <= until
            ]

        answers = [answer for answer in self.answers if since <= answer.at <= until]
        return Results(touching(self.history), answers, touching(self.risks))


class Logged(NamedTuple):
    offset: int
    value: bytes
    timestamp: int = -1
    key: None = None
    headers: tuple = ()


class Connector:
    """`offconn run` on one network and one partition, without the servers."""

    def __init__(self, **options):
        self.shelf, self.batches, self.checkpoint, self.offset = Shelf(), [], None, 0
        self.restart(**options)

    def restart(self, inventory=None, groups=(), now=NOW, **options):
        settings = Settings(**options)
        configuration = Configuration.of(
            settings.watch, settings.core, settings.no_transit, settings.transit, groups
        )
        self.clock = Clock(0, now)
        networks = Networks(
            settings,
            lambda names: [Chronicle(*names, configuration, self.shelf.stored(), self.shelf)],
            inventory,
        )
        networks.admit(["default"])
        self.scope = Scope("t", settings, Checkpoint.parse(self.checkpoint), networks)
        self.scope.adopt(
            {PARTITION: 0}, Survey({"t": "id"}, {PARTITION: self.offset}, {PARTITION: self.offset}), False
        )

    def deliver(self, events):
        """Close every window on these events, and commit. Returns the batches."""
        records = [
            Logged(self.offset + number, (json.dumps(e) if isinstance(e, dict) else e.to_json()).encode())
            for number, e in enumerate(events)
        ]
        self.offset += len(records)
        self.scope.take_in(Chunk(PARTITION, records, self.offset), open_feed(), self.clock)
        progress = self.scope.cursors[PARTITION].progress
        progress.unread, progress.drained = False, DAY
        first = len(self.batches)
        while batch := self.scope.next_batch(self.clock, final=True):
            for record in [*batch.repairs, *batch.outcomes]:
                self.shelf.put(record)
            self.checkpoint = batch.checkpoint
            self.batches.append(batch)
        return self.batches[first:]
