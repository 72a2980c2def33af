"""Events and snapshots as compressed bytes. These layouts belong to the stored format."""

import io
import zlib
from collections.abc import Iterable, Sequence
from itertools import accumulate, islice
from operator import attrgetter, sub
from typing import Any, NamedTuple, Self

from pydantic_core import from_json, to_json

from connector.events import FIELDS, Event
from connector.history.configuration import Configuration
from connector.topology import NEVER
from connector.verdicts import DeviceRow, Entry, LinkRow, StoredNetwork

# The origin of an entry that came from --topology, not from the log. No other origin is stored.
LISTED = "--topology"

_BODY = tuple(name for name in FIELDS if name not in ("ts", "network"))
_body = attrgetter(*_BODY)
# Higher levels take twice the time to save a tenth.
_COMPRESSION = 2
_ROWS_AT_ONCE = 1_000


def pack_entries(entries: Sequence[Entry]) -> bytes:
    """The same few things fail again and again, so each distinct event is spelled out once."""
    bodies: dict[tuple[Any, ...], int] = {}
    times = [entry[0] for entry in entries]
    columns = {
        "events": [bodies.setdefault(_body(entry[1]), len(bodies)) for entry in entries],
        "gaps": list(map(sub, times, [0, *times])),
        "delays": [at - event.ts for at, event, _ in entries],
        "listed": [int(entry[2] is LISTED) for entry in entries],
        "bodies": [
            {name: value for name, value in zip(_BODY, body, strict=True) if value is not None}
            for body in bodies
        ],
    }
    return zlib.compress(to_json(columns), _COMPRESSION)


def unpack_entries(network: str, data: bytes) -> list[Entry]:
    columns = from_json(zlib.decompress(data))
    bodies = columns["bodies"]
    rows = zip(
        accumulate(columns["gaps"]), columns["delays"], columns["events"], columns["listed"], strict=True
    )
    return [
        (at, Event(ts=at - delay, network=network, **bodies[body]), LISTED if is_listed else None)
        for at, delay, body, is_listed in rows
    ]


class Snapshot(NamedTuple):
    """What the events up to and including `at` made of a network, and the configuration from `at` on.

    It holds no verdict and no flag, so a repair that changes only those leaves it as it is.
    """

    at: int  # NEVER for the empty network before the first event
    configuration: Configuration
    forgotten: int  # as in the ledger
    inputs: bytes  # equal where the states are

    @classmethod
    def unpack(cls, at: int, data: bytes) -> Self:
        heading, _, inputs = zlib.decompress(data).partition(b"\n")
        configuration, forgotten = from_json(heading)
        return cls(at, Configuration.from_plain(configuration), forgotten, inputs)

    def pack(self) -> bytes:
        heading = to_json([self.configuration.to_plain(), self.forgotten])
        packer = zlib.compressobj(_COMPRESSION)
        return packer.compress(heading + b"\n") + packer.compress(self.inputs) + packer.flush()


def pack_inputs(
    devices: Iterable[DeviceRow], links: Iterable[LinkRow], state: Iterable[tuple[str, str]]
) -> bytes:
    """Devices that were only asked about are left out: they depend on the configuration."""
    own_fields = attrgetter(
        *("id", "a", "a_port", "b", "b_port", "reported_up", "named", "updated", "declared")
    )
    kept = sorted(row for row in devices if row.present or max(row.updated, row.declared) != NEVER)
    text = io.BytesIO()
    for opening, rows in (
        (b"[[", (row[:5] for row in kept)),
        (b"],[", map(own_fields, sorted(links))),
        (b"],[", iter(sorted(state))),
    ):
        text.write(opening)
        # In pieces, since a large network's rows and their text would otherwise set the peak of memory.
        comma = b""
        while piece := list(islice(rows, _ROWS_AT_ONCE)):
            text.write(comma + to_json(piece)[1:-1])
            comma = b","
    text.write(b"]]")
    return text.getvalue()


def unpack_inputs(inputs: bytes, mentioned: Iterable[str] = ()) -> StoredNetwork:
    """Rows for `Network(resume_at=...)`. Names that are `mentioned` get a row, present or not."""
    devices, links, state = from_json(inputs)
    missing = set(mentioned).union(*((link[1], link[3]) for link in links)) - {row[0] for row in devices}
    devices += [[name, False, False, NEVER, NEVER] for name in sorted(missing)]
    no_device_flags = (False, 0, 0, 0, 0, (), (), None, None, True)
    return StoredNetwork(
        devices=[DeviceRow._make((*row, *no_device_flags)) for row in devices],
        links=[LinkRow._make((*row[:5], False, *row[5:], False, False, 0)) for row in links],
        state=dict(state),
    )
