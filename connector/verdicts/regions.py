"""The small part of a large graph to which the effects of one link's coming or going are confined.

Suppose that some devices are triconnected without the link, and that every path from the link's ends to
the rest of the graph meets one of them. No cut of two things divides those devices. So a cut that the link
makes or mends has one side wholly within their ring, and nothing outside it changes its connectivity.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

import offconn_engine as engine
from connector.topology import Device, Link
from connector.verdicts.arrays import Ints
from connector.verdicts.flips import Flips
from connector.verdicts.timeline import Readings, Solver, Timeline

# The sizes of the neighbourhoods in which a ring is sought, and the most links that one device adds.
_NEIGHBOURHOODS = (160, 1_500)
_MOST_LINKS_EACH = 48


class Region(NamedTuple):
    link: Link  # the one that comes or goes
    inner: list[Device]
    ring: list[Device]  # the neighbours of the inner devices, and any end of the link that is not inner
    witnesses: list[Device]  # three that are triconnected with each other and with the ring
    links: list[Link]  # the inner devices' usable links, but for that one


def confine(link: Link, is_usable: Callable[[Link], bool]) -> Region | None:
    """The region around a link, if one is found nearby. `is_usable` is false for the link itself."""
    for size in _NEIGHBOURHOODS:
        solid = _triconnected_near(link, is_usable, size)
        if len(solid) >= 3 and (region := _flood(link, is_usable, solid, size // 2)) is not None:
            return region
    return None


def _triconnected_near(link: Link, is_usable: Callable[[Link], bool], size: int) -> list[Device]:
    """The largest triconnected group of a neighbourhood. What holds in part of a graph holds in all of it."""
    numbers = {end: number for number, end in enumerate(dict.fromkeys((link.a, link.b)))}
    devices, edges = list(numbers), {}
    for device in islice(devices, size):  # The list grows meanwhile.
        for each in islice(device.links, _MOST_LINKS_EACH):
            if each not in edges and is_usable(each):
                far = each.b if each.a is device else each.a
                if far not in numbers:
                    numbers[far] = len(devices)
                    devices.append(far)
                edges[each] = numbers[device], numbers[far]
    groups = engine.analyze(np.array(list(edges.values()), np.int32).reshape(-1, 2)).triconnected_groups
    if not len(groups.labels):
        return []
    vertices = np.repeat(np.arange(len(groups)), np.diff(groups.offsets))
    return [devices[each] for each in vertices[groups.labels == np.bincount(groups.labels).argmax()].tolist()]


def _flood(link: Link, is_usable: Callable[[Link], bool], solid: list[Device], limit: int) -> Region | None:
    is_solid, reached = set(solid), dict.fromkeys((link.a, link.b))
    inner, links = [end for end in reached if end not in is_solid], dict[Link, None]()
    for device in inner:  # The list grows meanwhile.
        if len(links) + len(device.links) > limit:
            return None
        for each in filter(is_usable, device.links):
            links[each] = None
            far = each.b if each.a is device else each.a
            if far not in reached:
                reached[far] = None
                if far not in is_solid:
                    inner.append(far)
    return Region(link, inner, [each for each in reached if each in is_solid], solid[:3], list(links))


class Model:
    """A region as a graph of its own: its devices, then four vertices that stand for all the rest."""

    def __init__(self, region: Region) -> None:
        self.devices = region.inner + region.ring
        numbers = {device: number for number, device in enumerate(self.devices)}
        self.rest = rest = range(len(numbers), len(numbers) + 4)
        self.links = [region.link, *region.links]
        edges = [(numbers[each.a], numbers[each.b]) for each in self.links]
        edges += [(one, other) for one in rest for other in rest if one < other]
        edges += [(numbers[device], other) for device in region.ring for other in rest[:3]]
        self._edges = np.array(edges, np.int32)

    def analyze(self, *, has_link: bool, from_rest: bool = True) -> engine.Analysis:
        """Its edges start with `links`, less the first unless `has_link`."""
        return engine.analyze(
            self._edges[0 if has_link else 1 :], self.rest.stop, self.rest if from_rest else ()
        )


class RegionSolver(Solver):
    """Verdicts from a region's inner devices to the core, at a timeline's only moment.

    Such a device has the less of what it has to the ring and what the ring has to the core, `beyond`.
    """

    def __init__(self, timeline: Timeline, region: Region, beyond: Readings) -> None:
        super().__init__(timeline, [device.vertex for device in region.ring], 1)
        slots = [link.slot for link in (region.link, *region.links)]
        usable = np.zeros(len(timeline.ends), np.bool_)
        usable[slots] = timeline.usable_at_end[slots]
        self.wiring = replace(self.wiring, usable=Flips(usable, 1))
        self._beyond = beyond

    @staticmethod
    def suits(region: Region, beyond: Readings) -> bool:
        """Whether all the ring has one verdict to the core, for a cause that lies outside the region."""
        vertices = {device.vertex for device in region.inner + region.ring}
        is_uniform = bool((beyond.levels == beyond.levels[:1]).all())
        return is_uniform and vertices.isdisjoint(beyond.cut_devices[:1].ravel().tolist())

    def read(self, moments: Ints, pairs: Ints) -> Readings:
        readings = super().read(moments, pairs)
        for column, level in enumerate(self._beyond.levels[:1].ravel().tolist()):
            is_capped = readings.levels[:, column] >= level
            readings.levels[is_capped, column] = level
            readings[1 + column][is_capped] = self._beyond[1 + column][0]
        return readings
