"""The static analysis of one graph: its groups at every level, and its single points of failure."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from offconn_engine._input import MOST_ROWS, Rows, integer_rows, largest_vertex, whole_number
from offconn_engine._kernels.cactus import Cactus
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import static_problem
from offconn_engine._kernels.reduction import decompose_whole
from offconn_engine._kernels.spqr_reduction import SpqrReduction
from offconn_engine._kernels.spqr_tree import BOND_KIND, RIGID_KIND

Labels = NDArray[np.int32]


@dataclass(frozen=True, slots=True, eq=False)
class Groups:
    """Groups that may overlap, numbered from 0.

    `groups[v]` is `labels[offsets[v]:offsets[v + 1]]`, sorted.
    """

    offsets: NDArray[np.int64]
    labels: Labels

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, vertex: int) -> Labels:
        vertex = range(len(self))[vertex]
        return self.labels[self.offsets[vertex] : self.offsets[vertex + 1]]


@dataclass(frozen=True, slots=True, eq=False)
class Forest:
    """A depth-first forest. `position` numbers the vertices in preorder, and all else goes by position.

    The subtree of p is the positions from p up to p + `size[p]`, in the tree of `root[p]`. It hangs from
    `parent[p]` by the edge in row `entry[p]`; both are -1 at a root. `low[p]` is the least of p and all
    that other edges from the subtree reach.
    """

    position: Labels
    parent: Labels
    size: Labels
    low: Labels
    root: Labels
    entry: Labels


@dataclass(frozen=True, slots=True, eq=False)
class Analysis:
    """Arrays with an item for each vertex, or for each edge in the order given.

    Two vertices have edge connectivity 1, 2 or 3 at least if their `component`, `two_edge_group`
    or `three_edge_group` is equal. They have vertex connectivity 2 or 3 at least if they share one
    of their `biconnected_groups` or `triconnected_groups`.

    The ends of an edge `in_two_edge_cut` have edge connectivity exactly 2. A cutoff is how many
    other vertices a failure cuts off from the whole core or, where there is no core, from the
    largest part that is left of their component.
    """

    component: Labels
    two_edge_group: Labels
    three_edge_group: Labels
    biconnected_groups: Groups
    triconnected_groups: Groups
    is_cut_vertex: NDArray[np.bool_]
    vertex_cutoff: Labels
    is_bridge: NDArray[np.bool_]
    in_two_edge_cut: NDArray[np.bool_]
    edge_cutoff: Labels
    forest: Forest


def analyze(edges: Rows, vertex_count: int | None = None, core: Iterable[int] = ()) -> Analysis:
    """Analyse the multigraph with these rows (u, v), in linear time.

    Its vertices are 0 to `vertex_count` - 1; by default, up to the largest one named.

    >>> found = analyze([(0, 1), (1, 2), (2, 0), (2, 3)])
    >>> found.is_bridge.tolist(), found.is_cut_vertex.tolist()
    ([False, False, False, True], [False, False, True, False])
    """
    rows = integer_rows(edges, "edges", 2)
    core_rows = integer_rows([(vertex,) for vertex in core], "core", 1)
    count = _vertex_count(vertex_count, edges=rows, core=core_rows)
    ends = np.ascontiguousarray(rows, np.int32)

    tree = PalmTree()
    by_edge, by_vertex = Cactus(tree), SpqrReduction(tree)
    decompose_whole(static_problem(count, ends), [by_edge, by_vertex])
    forest = _Forest(tree)
    position = forest.read(tree.position)

    is_root = forest.parent < 0
    component = (np.cumsum(is_root, dtype=np.int32) - 1).take(forest.read(tree.root))
    two_edge_group = forest.read(by_edge.group).take(position)
    three_edge_group = forest.read(by_edge.node).take(position)
    u, v = ends.T
    is_bridge = two_edge_group.take(u) != two_edge_group.take(v)
    is_cut_vertex, vertex_cutoff, edge_cutoff = forest.failures(position.take(core_rows[:, 0]), len(ends))
    return Analysis(
        component=component.take(position),
        two_edge_group=two_edge_group,
        three_edge_group=three_edge_group,
        biconnected_groups=forest.blocks(by_vertex),
        triconnected_groups=forest.rigid_nodes_and_bonds(by_vertex),
        is_cut_vertex=is_cut_vertex.take(position),
        vertex_cutoff=vertex_cutoff.take(position),
        is_bridge=is_bridge,
        in_two_edge_cut=(three_edge_group.take(u) != three_edge_group.take(v)) & ~is_bridge,
        edge_cutoff=edge_cutoff,
        forest=Forest(
            *map(forest.read, (tree.position, tree.parent, tree.size, tree.low, tree.root, tree.entry))
        ),
    )


def _vertex_count(given: int | None, **named: NDArray[np.integer]) -> int:
    largest = max(largest_vertex(rows, name) for name, rows in named.items())
    count = largest + 1 if given is None else whole_number(given, "vertex_count")
    if not 0 <= count <= MOST_ROWS:
        raise ValueError(f"a graph has from 0 to {MOST_ROWS:,} vertices, not {count}: number them densely")
    if largest >= count:
        for name, rows in named.items():
            for row, column in np.argwhere(rows >= count)[:1]:
                raise ValueError(
                    f"{name} row {row}: vertex {rows[row, column]} is not below vertex_count, {count}"
                )
    return count


class _Forest:
    """The depth-first forest as NumPy arrays. As in the kernels, a vertex is named by its position."""

    def __init__(self, tree: PalmTree) -> None:
        self.tree = tree
        self.parent = self.read(tree.parent)
        self.low = self.read(tree.low)
        self.positions = np.arange(tree.count, dtype=np.int32)

    def read(self, array: memoryview) -> Labels:
        return np.asarray(array)[: self.tree.count]

    def failures(self, core: Labels, edge_count: int) -> tuple[NDArray[np.bool_], Labels, Labels]:
        """Which vertices are cut vertices, and the cutoffs of vertices and of edges.

        Losing a vertex frees each child's subtree that has no frond past it, and leaves the rest.
        """
        size, root = self.read(self.tree.size), self.read(self.tree.root)
        freed = np.flatnonzero((self.low >= self.parent) & (self.parent >= 0))
        heads, freed_size = self.parent[freed], size[freed]
        is_bridge = self.low[freed] == freed

        def for_each_head(values: NDArray[np.integer]) -> Labels:
            return np.bincount(heads, values, self.tree.count).astype(np.int32)

        others = size.take(root) - 1
        rest = others - for_each_head(freed_size)
        beyond = size[root[freed]] - freed_size
        if len(core):
            own = np.bincount(core, minlength=self.tree.count) > 0
            before = np.concatenate(([0], np.cumsum(own)))
            below = before.take(self.positions + size) - before[:-1]
            total = below.take(root)
            rest_has_core = total - own > for_each_head(below[freed])
            stranded = freed_size * (below[freed] == 0)
            vertex_cutoff = (for_each_head(stranded) + rest * ~rest_has_core) * (total > 0)
            bridge_cutoff = (stranded + beyond * (below[freed] == total[freed])) * (total[freed] > 0)
        else:
            largest = rest.copy()
            np.maximum.at(largest, heads, freed_size)
            vertex_cutoff = others - largest
            bridge_cutoff = np.minimum(freed_size, beyond)
        edge_cutoff = np.zeros(edge_count, np.int32)
        edge_cutoff[self.read(self.tree.entry)[freed[is_bridge]]] = bridge_cutoff[is_bridge]
        parts = np.bincount(heads, minlength=self.tree.count) + (rest > 0)
        return parts > 1, vertex_cutoff, edge_cutoff

    def blocks(self, reduction: SpqrReduction) -> Groups:
        """Every block but a bridge is a group of its members and its head."""
        block = self.read(reduction.forest.block)
        members = np.flatnonzero(self.low != self.positions)
        firsts = members[block[members] == members]
        return self._groups((members, block[members]), (self.parent[firsts], firsts))

    def rigid_nodes_and_bonds(self, reduction: SpqrReduction) -> Groups:
        spqr = reduction.spqr
        kind, parent, merged, source, target = (
            np.asarray(array)[: spqr.count]
            for array in (spqr.kind, spqr.parent, spqr.merged, spqr.source, spqr.target)
        )
        rigid = np.flatnonzero(kind == RIGID_KIND)
        # A bond beside a rigid node says nothing new. The extra place is for the parent -1.
        is_bond = np.append((kind == BOND_KIND) & (merged == np.arange(spqr.count)), False)
        is_bond[parent[rigid]] = False
        bonds = np.flatnonzero(is_bond)
        nodes = np.concatenate((rigid, bonds[kind[parent[bonds]] != RIGID_KIND]))
        two_poles = nodes[source[nodes] != target[nodes]]

        home = self.read(spqr.home)
        inside = np.flatnonzero(np.append(kind, -1).take(home) == RIGID_KIND)
        return self._groups((inside, home[inside]), (source[nodes], nodes), (target[two_poles], two_poles))

    def _groups(self, *memberships: tuple[NDArray[np.integer], NDArray[np.integer]]) -> Groups:
        """From positions, each with the number of a group that it is in."""
        vertices = self.read(self.tree.vertex).take(np.concatenate([members for members, _ in memberships]))
        groups = np.concatenate([groups for _, groups in memberships])
        dense = np.cumsum(np.bincount(groups) > 0) - 1
        keys = np.sort(vertices.astype(np.int64) << 32 | dense.take(groups))
        offsets = np.concatenate(([0], np.cumsum(np.bincount(vertices, minlength=self.tree.count))))
        return Groups(offsets, (keys & 0xFFFFFFFF).astype(np.int32))
