"""How many devices one failure cuts off, where some of them, the hosts, do not forward.

The engine's forest has only the forwarding devices. A host belongs to every part that it has a link to.
As in the engine, a vertex of the forest is named by its position.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

import offconn_engine as engine
from connector.verdicts.arrays import Bools, Ints, distinct, pack, unpack


def attachments(ends: Ints, forwards: Bools) -> tuple[Ints, Ints, Ints]:
    """The rows of the links between a host and a forwarding device, with those two."""
    rows = np.flatnonzero(forwards[ends[:, 0]] != forwards[ends[:, 1]])
    sides = forwards[ends[rows, 0]].astype(np.intp)
    return rows, ends[rows, sides], ends[rows, 1 - sides]


def cutoffs(ends: Ints, forwards: Bools, core: Sequence[int], inner: engine.Analysis) -> tuple[Ints, Ints]:
    """For each device, and for each link. `inner` is the analysis of the links between forwarding devices."""
    count = len(forwards)
    if core:
        forwards = np.append(forwards, True)
        forwards[core] = True
    is_inner = forwards[ends[:, 0]] & forwards[ends[:, 1]]
    if core:
        core_edges = np.array([(vertex, count) for vertex in core] * 2, np.int32)
        inner = engine.analyze(np.concatenate([ends[is_inner], core_edges]), count + 1)
    forest = inner.forest
    size, root = forest.size, forest.root
    rows, hosts, neighbours = attachments(ends, forwards)
    places = forest.position[neighbours]
    freed = np.flatnonzero((forest.low >= forest.parent) & (forest.parent >= 0))
    heads = forest.parent[freed]
    touching, inside, stranded = _count_hosts(forest, freed, hosts, places)

    total = (size + touching)[root]
    below = size[freed] + touching[freed]
    beyond = total[freed] - size[freed] - inside[freed]
    kept = total - 1 - stranded - np.bincount(heads, size[freed] + inside[freed], len(size)).astype(np.int64)
    if core:
        goal = forest.position[count]
        counts = root == root[goal]
        has_goal = (freed <= goal) & (goal < freed + size[freed])
        kept[heads[has_goal]] = below[has_goal]
        kept_side = np.where(has_goal, below, beyond)
    else:
        counts = total > 1
        kept = np.maximum(kept, 1)
        np.maximum.at(kept, heads, below)
        kept_side = np.maximum(below, beyond)

    of_inner = np.zeros(len(inner.is_bridge), np.int64)
    of_inner[forest.entry[freed]] = (total[freed] - kept_side) * (
        counts[freed] & (forest.low[freed] == freed)
    )
    of_link = np.zeros(len(ends), np.int64)
    of_link[is_inner] = of_inner[: is_inner.sum()]
    _, visits, links = np.unique(pack(hosts, root[places]), return_inverse=True, return_counts=True)
    of_link[rows] = (links[visits] == 1) & counts[places]
    return ((total - 1 - kept) * counts)[forest.position[:count]], of_link


def _count_hosts(forest: engine.Forest, freed: Ints, hosts: Ints, places: Ints) -> tuple[Ints, Ints, Ints]:
    """For each vertex, how many hosts have a link into its subtree, and how many have no other in its tree.

    The third count is of those that the vertex strands, although no one freed subtree has all their links.
    """
    count = len(forest.size)
    hosts, places = unpack(distinct(pack(hosts, places)))
    is_first = np.ones(len(hosts), np.bool_)
    is_first[1:] = (hosts[1:] != hosts[:-1]) | (forest.root[places[1:]] != forest.root[places[:-1]])
    visits, later = np.cumsum(is_first) - 1, np.flatnonzero(~is_first)
    meetings = _common_ancestors(forest.parent, places[later - 1], places[later])
    tops = places[is_first]
    np.minimum.at(tops, visits[later], meetings)

    def in_subtree(values: Ints) -> Ints:
        before: Ints = np.append(0, np.cumsum(values))
        return before.take(np.arange(count) + forest.size) - before[:-1]

    # A host hangs on its top alone if each link is there, or in a subtree that the top's loss frees.
    keys = np.append(-1, np.sort(pack(forest.parent[freed], freed)))
    heads, children = unpack(keys[np.searchsorted(keys, pack(tops[visits], places), "right") - 1])
    children = np.minimum(children, count - 1)
    hangs = (places == tops[visits]) | ((heads == tops[visits]) & (places < children + forest.size[children]))
    is_stranded = np.bincount(visits[~hangs], minlength=len(tops)) == 0
    return (
        in_subtree(np.bincount(places, minlength=count) - np.bincount(meetings, minlength=count)),
        in_subtree(np.bincount(tops, minlength=count)),
        np.bincount(tops[is_stranded], minlength=count),
    )


def _common_ancestors(parent: Ints, firsts: Ints, lasts: Ints) -> Ints:
    """In preorder, that of p < q is the least parent of those after p up to q."""
    ancestors, least, width = np.empty(len(firsts), np.int64), parent, 1
    while (rows := np.flatnonzero(lasts - firsts >= width)).size:
        ancestors[rows] = np.minimum(least[firsts[rows] + 1], least[lasts[rows] + 1 - width])
        least, width = np.minimum(least[:-width], least[width:]), 2 * width
    return ancestors


def cut_vertices(ends: Ints, forwards: Bools, inner: engine.Analysis) -> Bools:
    """The devices whose loss parts two others."""
    _, hosts, neighbours = attachments(ends, forwards)
    hosts, neighbours = unpack(distinct(pack(hosts, neighbours)))
    components = inner.component[neighbours]
    _, visits, ways_in = np.unique(pack(hosts, components), return_inverse=True, return_counts=True)
    is_alone = np.bincount(inner.component)[components] == 1
    is_cut = inner.is_cut_vertex.copy()
    is_cut[neighbours[(ways_in[visits] == 1) & ~is_alone]] = True

    # A switch with only hosts around it parts two of them unless they have something else in common.
    reach: dict[int, set[int]] = {host: set() for host in hosts[is_alone].tolist()}
    for host, component in zip(hosts.tolist(), components.tolist(), strict=True) if reach else ():
        reach.get(host, set()).add(component)
    for a, b in ends[~forwards[ends].any(axis=1)].tolist() if reach else ():
        for end in {a, b} & reach.keys() if a != b else ():
            reach[end].add(~((min(a, b) << 32) + max(a, b)))
    around: dict[int, list[frozenset[int]]] = {}
    for host, switch in zip(hosts[is_alone].tolist(), neighbours[is_alone].tolist(), strict=True):
        around.setdefault(switch, []).append(frozenset(reach[host]))
    for switch, reaches in around.items():
        is_cut[switch] = len(reaches) > 1 and (
            min(map(len, reaches)) == 1
            or any(len(one & other) == 1 for one, other in combinations(set(reaches), 2))
        )
    return is_cut
