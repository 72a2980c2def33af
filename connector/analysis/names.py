"""Names in messages: suggestions for one that the topology lacks, and short lists."""

import difflib
from collections.abc import Iterable, Sequence

from connector.errors import InputError
from connector.topology import Device, Graph


def close_match(name: str, names: Iterable[str]) -> str:
    """The end of a message, or nothing."""
    by_folded = {other.casefold(): other for other in names}
    folded = name.casefold()
    # A domain makes two names look unalike, though it is the commonest difference.
    matches = [other for other in by_folded if folded in (other, other.partition(".")[0])]
    matches += [folded.partition(".")[0]] * (folded.partition(".")[0] in by_folded)
    matches = matches or difflib.get_close_matches(folded, by_folded, n=1)
    return f"; did you mean {by_folded[matches[0]]!r}?" if matches else ""


def device_named(graph: Graph, name: str) -> Device:
    if not graph.has_device(name):
        names = (device.name for device in graph.by_vertex if device.present)
        raise InputError(f"the topology has no device {name!r}{close_match(name, names)}")
    return graph.devices[name]


def some(names: Sequence[str], most: int = 3) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
