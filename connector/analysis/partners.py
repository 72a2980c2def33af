"""Which two failures may together cut off something that neither does alone, without trying every two."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from connector.analysis.baseline import Baseline, Failure
from connector.analysis.story import Progress
from connector.topology import Device, Element, Graph, Link
from connector.verdicts.flags import cutoffs

Tree = dict[Device, Link | None]  # the link by which each device is reached


def partners(
    baseline: Baseline, singles: Mapping[int, Failure], on_progress: Progress
) -> list[tuple[int, int]]:
    """Sorted pairs of keys of `singles`, among which are all that do. Progress counts the singles."""
    key_of = {element: key for key, failure in singles.items() for element in failure}
    found = set(_for_watches(baseline, singles, key_of))
    if baseline.core:
        found.update(_for_the_core(baseline, singles, key_of, on_progress))
    return sorted({(min(two), max(two)) for two in found if two[0] != two[1]})


def _for_the_core(
    baseline: Baseline, singles: Mapping[int, Failure], key_of: Mapping[Element, int], on_progress: Progress
) -> Iterator[tuple[int, int]]:
    """What two failures cut off alone is nested or apart. So the second is a partner if its toll rises."""
    graph = baseline.graph
    elements: list[Element] = [*graph.by_vertex, *graph.by_slot]
    keys = np.array([key_of.get(element, -1) for element in elements])
    usual = np.concatenate(cutoffs(graph, baseline.core_vertices))
    for key, failure in singles.items():
        with baseline.without(failure):
            tolls = np.concatenate(cutoffs(graph, baseline.core_vertices))
        yield from ((key, other) for other in keys[tolls > usual].tolist() if other >= 0)
        on_progress(1)


def _for_watches(
    baseline: Baseline, singles: Mapping[int, Failure], key_of: Mapping[Element, int]
) -> Iterator[tuple[int, int]]:
    """One of the two lies on any path of the pair, and the other on any path that avoids the first."""
    graph = baseline.graph
    ends: defaultdict[Device, list[Device]] = defaultdict(list)
    for verdict in baseline.usual()[: baseline.watched_count]:
        if 0 < verdict.vertex_connectivity < 3:
            ends[graph.devices[verdict.a]].append(graph.devices[verdict.b or ""])
    for root, others in ends.items():
        tree = _tree(graph, root, frozenset())
        behind: defaultdict[int, list[Device]] = defaultdict(list)
        for other in others:
            for key in _on_the_way(tree, other, key_of):
                behind[key].append(other)
        for key, cut_off in behind.items():
            detours = _tree(graph, root, singles[key])
            seconds = {second for other in cut_off for second in _on_the_way(detours, other, key_of)}
            yield from ((key, second) for second in seconds)


def _tree(graph: Graph, root: Device, failure: Failure) -> Tree:
    tree: Tree = {root: None}
    for device in (queue := [root]):
        for link in device.links:
            other = link.b if link.a is device else link.a
            if other not in tree and graph.usable[link.slot] and link not in failure and other not in failure:
                tree[other] = link
                if other.transit:
                    queue.append(other)
    return tree


def _on_the_way(tree: Tree, end: Device, key_of: Mapping[Element, int]) -> Iterator[int]:
    """The failures on the path from `end` to the root, but for those two."""
    while (link := tree.get(end)) is not None:
        end = link.b if link.a is end else link.a
        elements: tuple[Element, ...] = (link,) if tree[end] is None else (link, end)
        yield from (key_of[element] for element in elements if element in key_of)
