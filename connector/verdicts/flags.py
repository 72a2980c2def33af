"""The flags and groups of devices and links, kept as arrays so that only what differs becomes a row."""

from collections.abc import Callable, Sequence

import numpy as np

from connector.topology import Device, Graph, Link
from connector.verdicts.anatomy import examine
from connector.verdicts.arrays import Ints, distinct, grown
from connector.verdicts.groups import Grouping, members_of
from connector.verdicts.regions import Model, Region, confine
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
        return self.knows_every_device() and np.array_equal(self._of_link[:, 0], self._graph.usable)

    def knows_every_device(self) -> bool:
        return len(self._of_device) == len(self._graph.by_vertex)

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

    def follow(self, flips: Sequence[int], core: Sequence[int]) -> list[Region] | None:
        """Update the flags for a few entries of the graph's log, each within a small region.

        Returns the regions, or None if one is not found and `update` must finish the work.
        """
        graph, regions = self._graph, []
        pending = {flip >> 1: bool(flip & 1) for flip in reversed(flips)}  # as it was before

        def is_usable(link: Link) -> bool:
            return pending[link.slot] if link.slot in pending else bool(graph.usable[link.slot])

        for flip in flips:
            link, is_gain = graph.by_slot[flip >> 1], not flip & 1
            pending[link.slot] = False
            region = confine(link, is_usable)
            if region is None or not self._is_central(region, core):
                return None
            self._patch(region, Model(region), is_gain, core)
            pending[link.slot] = is_gain
            regions.append(region)
        return regions

    def _is_central(self, region: Region, core: Sequence[int]) -> bool:
        """Whether any one failure leaves the ring's block with the core, or as the largest part."""
        components, blocks = self._groupings[0], self._groupings[3]
        witnesses = [device.vertex for device in region.witnesses]
        if core:
            is_apart = all(device.vertex not in core for device in region.inner + region.ring)
            return is_apart and bool(blocks.shared_by([*witnesses, *core]))
        [component], [block] = components.shared_by(witnesses), blocks.shared_by(witnesses)
        return 2 * blocks.size(block) > components.size(component) + 3 * len(region.inner) + 2

    def _patch(self, region: Region, model: Model, is_gain: bool, core: Sequence[int]) -> None:
        graph, count = self._graph, len(region.inner)
        before, after = model.analyze(has_link=not is_gain), model.analyze(has_link=is_gain)
        vertices = [device.vertex for device in model.devices]
        links = model.links[0 if is_gain else 1 :]
        was_joined, is_joined = (each.component == each.component[-1] for each in (before, after))
        by_device, by_link = after.vertex_cutoff, after.edge_cutoff
        if not core and not is_joined.all():
            apart = model.analyze(has_link=is_gain, from_rest=False)
            by_device = np.where(is_joined, by_device, apart.vertex_cutoff)
            ends = [model.devices.index(link.a) for link in links]
            by_link = np.where(is_joined[ends], by_link[: len(links)], apart.edge_cutoff[: len(links)])

        of_device = np.column_stack([after.is_cut_vertex, by_device])[: len(vertices)]
        # A device of the ring keeps whatever hangs on it outside the region.
        of_device[count:, 1] += (
            self._of_device[vertices[count:], 1] - before.vertex_cutoff[count : len(vertices)]
        )
        of_device[count:, 0] = of_device[count:, 1] > 0
        changed = {vertices[row] for row in _rows_that_differ(self._of_device[vertices], of_device).tolist()}
        self._of_device[vertices] = of_device
        if len(core) == 1 and (gained := int(is_joined.sum() - was_joined.sum())):
            self._of_device[core[0], 1] += gained
            changed.add(core[0])

        slots = [link.slot for link in model.links]
        of_link = np.zeros((len(slots), 4), np.int32)
        columns = (np.ones(len(links)), after.is_bridge, after.in_two_edge_cut, by_link)
        of_link[len(slots) - len(links) :] = np.column_stack([each[: len(links)] for each in columns])
        graph.changes.links.update(
            model.links[row] for row in _rows_that_differ(self._of_link[slots], of_link)
        )
        self._of_link[slots] = of_link

        witnesses = [device.vertex for device in region.witnesses]
        for grouping, (members, labels) in zip(self._groupings, members_of(after), strict=True):
            groups: dict[int, set[int]] = {}
            for member, label in zip(members.tolist(), labels.tolist(), strict=True):
                groups.setdefault(label, set()).update(vertices[member : member + 1])
            stays = groups.pop(int(labels[-1])).difference(vertices[count:])
            [main] = grouping.shared_by(witnesses)
            changed |= grouping.patch(vertices[:count], vertices[count:], main, stays, list(groups.values()))
        graph.changes.devices.update(graph.by_vertex[vertex] for vertex in changed)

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
