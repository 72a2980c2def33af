"""What a repair that reaches the present changes there, verdicts and risks apart."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from connector.history.mirror import Mirror, is_result
from connector.history.records import Repair
from connector.verdicts import DeviceRow, RemovedLink, stored_doubts
from connector.verdicts.groups import Grouping

_ONE_GROUP = ("component", "two_edge_group", "three_edge_group")
_SEVERAL_GROUPS = ("biconnected_groups", "triconnected_groups")


def change_the_present(done: Repair, old: Mirror, new: Mirror) -> None:
    devices = _numbered_like(old.devices, [*new.devices.values()])
    done.devices = [row for row in devices if row != old.devices.get(row.name)]
    done.links = [row for row in new.links.values() if row != old.links.get(row.id)]
    done.removed_links = [
        RemovedLink(row.id, row.a, row.b)
        for row in old.links.values()
        if (link := new.links.get(row.id)) is None or (link.a, link.b) != (row.a, row.b)
    ]
    done.state |= {
        key: new.state.get(key)
        for key in old.state.keys() | new.state.keys()
        if old.state.get(key) != new.state.get(key) and not is_result(key)
    }
    before, after = (
        {(doubt.kind, doubt.about): doubt for doubt in stored_doubts(done.network, mirror.state)}
        for mirror in (old, new)
    )
    done.doubts = [doubt for key, doubt in after.items() if doubt != before.get(key)]
    done.doubts += [doubt._replace(occurrences=0) for key, doubt in before.items() if key not in after]


def _numbered_like(old: dict[str, DeviceRow], rows: list[DeviceRow]) -> list[DeviceRow]:
    """A replay numbers groups afresh, which would rewrite every device."""
    columns = []
    for name in (*_ONE_GROUP, *_SEVERAL_GROUPS):
        grouping, groups = Grouping(), [_groups(row, name) for row in rows]
        grouping.restore([_groups(old[row.name], name) if row.name in old else () for row in rows])
        vertices = np.repeat(np.arange(len(rows)), [len(each) for each in groups])
        labels = np.unique(np.fromiter(chain.from_iterable(groups), np.int64), return_inverse=True)[1]
        grouping.regroup(vertices, labels)
        numbers = grouping.numbers_of(np.arange(len(rows)))
        columns.append([each[0] for each in numbers] if name in _ONE_GROUP else numbers)
    first, last = DeviceRow._fields.index(_ONE_GROUP[0]), DeviceRow._fields.index(_SEVERAL_GROUPS[-1])
    return [
        DeviceRow._make((*row[:first], *numbers, *row[last + 1 :]))
        for row, *numbers in zip(rows, *columns, strict=True)
    ]


def _groups(row: DeviceRow, name: str) -> Sequence[int]:
    value = getattr(row, name)
    return [value] if name in _ONE_GROUP else list(value)
