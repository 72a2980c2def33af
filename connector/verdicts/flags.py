"""The flags and groups of devices and links, kept as arrays so that only what differs becomes a row."""

from collections.abc import Callable, Sequence

import numpy as np

from connector.topology import Device, Graph, Link
from connector.verdicts.anatomy import examine
from connector.verdicts.arrays import Ints, distinct, grown
from connector.verdicts.groups import Grouping
from connector.verdicts.rows import DeviceRow, LinkRow, Verdict


class Flags:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._of_device: Ints = np.empty((0, 2), np.int32)  # is_cut_vertex, cuts_off
        self._of_link: Ints = np.empty((0, 4), np.int32)  # usable, is_bridge, in_two_edge_cut, cuts_off
        self._groupings = [Grouping() for _ in range(5)]  # in the order of `DeviceRow`

    def restore(self, devices: Sequence[DeviceRow], links: Sequence[LinkRow]) -> None:
        """Start from stored rows, given in the order of their vertices and slots."""
        self._of_device = np.array([(row.is_cut_vertex, row.cuts_off) for row in devices], np.int32).reshape(
            -1, 2
        )
        self._of_link = np.array(
            [(row.up, row.is_bridge, row.in_two_edge_cut, row.cuts_off) for row in links], np.int32
        ).reshape(-1, 4)
        columns: tuple[list[Sequence[int]], ...] = (
            [(row.component,) for row in devices],
            [(row.two_edge_group,) for row in devices],
            [(row.three_edge_group,) for row in devices],
            [row.biconnected_groups for row in devices],
            [row.triconnected_groups for row in devices],
        )
        for grouping, column in zip(self._groupings, columns, strict=True):
            grouping.restore(column)

    def is_current(self) -> bool:
        """Whether the last analysis saw the same devices and the same usable slots."""
        graph = self._graph
        return len(self._of_device) == len(graph.by_vertex) and np.array_equal(
            self._of_link[:, 0], graph.usable
        )

    def update(self, core: Sequence[int]) -> tuple[list[Device], list[Link]]:
        """Analyse the graph as it stands, and return the devices and links whose flags changed."""
        graph = self._graph
        of_device, of_link, groupings = examine(graph, core)
        slots = _rows_that_differ(self._of_link, of_link)
        changed = [_rows_that_differ(self._of_device, of_device)]
        self._of_link, self._of_device = of_link, of_device
        for grouping, members in zip(self._groupings, groupings, strict=True):
            changed.append(grouping.regroup(*members))

        links = (graph.by_slot[slot] for slot in slots.tolist())
        return (
            [graph.by_vertex[vertex] for vertex in distinct(np.concatenate(changed)).tolist()],
            [link for link in links if link in link.a.links],
        )

    def device_rows(
        self, devices: Sequence[Device], to_core: Callable[[str], Verdict | None]
    ) -> list[DeviceRow]:
        vertices = np.array([device.vertex for device in devices], np.int64)
        groups = [grouping.numbers_of(vertices) for grouping in self._groupings]
        rows = []
        for device, (is_cut, cuts_off), [component], [two_edge], [three_edge], blocks, triconnected in zip(
            devices, self._of_device[vertices].tolist(), *groups, strict=True
        ):
            verdict = to_core(device.name)
            rows.append(
                DeviceRow(
                    device.name,
                    device.up,
                    device.present,
                    device.updated,
                    device.declared,
                    bool(is_cut),
                    cuts_off,
                    component,
                    two_edge,
                    three_edge,
                    blocks,
                    triconnected,
                    None if verdict is None else verdict.edge_connectivity,
                    None if verdict is None else verdict.vertex_connectivity,
                    device.transit,
                )
            )
        return rows

    def link_rows(self, links: Sequence[Link]) -> list[LinkRow]:
        flags = self._of_link[np.array([link.slot for link in links], np.int64)].tolist()
        return [_link_row(link, *each) for link, each in zip(links, flags, strict=True)]


def cutoffs(graph: Graph, core: Sequence[int]) -> tuple[Ints, Ints]:
    """How many devices each failure cuts off as the graph stands, by vertex and by slot."""
    of_device, of_link, _ = examine(graph, core)
    return of_device[:, 1], of_link[:, 3]


def blank_rows(graph: Graph) -> tuple[list[DeviceRow], list[LinkRow]]:
    """The devices and links, with nothing that has to be worked out."""
    no_flags = (False, 0, 0, 0, 0, (), (), None, None)
    devices = [
        DeviceRow(each.name, each.up, each.present, each.updated, each.declared, *no_flags, each.transit)
        for each in graph.by_vertex
    ]
    return devices, [_link_row(link, graph.usable[link.slot], 0, 0, 0) for link in graph.links.values()]


def _link_row(link: Link, usable: int, is_bridge: int, in_two_edge_cut: int, cuts_off: int) -> LinkRow:
    return LinkRow(
        link.id,
        link.a.name,
        link.a_port,
        link.b.name,
        link.b_port,
        bool(usable),
        link.up,
        link.named,
        link.updated,
        link.declared,
        bool(is_bridge),
        bool(in_two_edge_cut),
        cuts_off,
    )


def _rows_that_differ(old: Ints, new: Ints) -> Ints:
    return distinct(np.flatnonzero(grown(old, len(new), -1) != new) // new.shape[1])
