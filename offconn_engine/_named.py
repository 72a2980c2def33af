"""A friendly face on the engine: any hashable names, and NetworkX graphs."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from offconn_engine._analysis import Analysis, analyze
from offconn_engine._dynamic import solve_with_cuts, watch
from offconn_engine._input import DELETE, INSERT, QUERY, Kind

Name = TypeVar("Name", bound=Hashable)


@dataclass(frozen=True, slots=True)
class Connectivity(Generic[Name]):
    """How well u and v were joined, in paths capped at 3, and what would have parted them.

    `cut_vertices` does so together with the edges that join u and v directly.
    """

    u: Name
    v: Name
    edge_connectivity: int
    vertex_connectivity: int
    cut_edges: tuple[tuple[Name, Name], ...]
    cut_vertices: tuple[Name, ...]


class DynamicGraph(Generic[Name]):
    """Records the changes to an undirected multigraph and the queries between them, then answers all.

    >>> ring = DynamicGraph([("ams", "fra"), ("fra", "par"), ("par", "ams")])
    >>> before = ring.query("ams", "fra")
    >>> ring.remove_edge("ams", "fra")
    >>> after = ring.query("ams", "fra")
    >>> answers = ring.solve()
    >>> answers[before].vertex_connectivity, answers[after].cut_vertices
    (2, ('par',))
    """

    def __init__(self, graph: Iterable[Any] = ()) -> None:
        """Start from pairs of names, or from a NetworkX Graph or MultiGraph."""
        self._numbers: dict[Name, int] = {}
        self._only_asked_about: set[Name] = set()
        self._copies: Counter[tuple[int, int]] = Counter()
        self._ops: list[tuple[int, int, int]] = []
        self._asked: list[tuple[Name, Name]] = []
        self._moments: list[int] = []
        edges: Any = graph
        if hasattr(graph, "is_directed") and hasattr(graph, "edges"):
            if graph.is_directed():
                raise TypeError("the graph is directed: pass graph.to_undirected()")
            for name in graph:
                self.add_vertex(name)
            edges = graph.edges()
        for row, edge in enumerate(edges):
            if isinstance(edge, str | bytes) or not hasattr(edge, "__len__") or len(edge) != 2:
                raise TypeError(f"graph row {row}: expected a pair of names, not {edge!r}")
            self.add_edge(*edge)

    @property
    def vertices(self) -> list[Name]:
        """Every name seen so far, in the order that `analyze` numbers them."""
        return list(self._numbers)

    @property
    def edges(self) -> list[tuple[Name, Name]]:
        """The edges as they stand now, each parallel copy apart, in the order that `analyze` lists them."""
        names = self.vertices
        return [(names[u], names[v]) for u, v in self._copies.elements()]

    def add_vertex(self, name: Name) -> None:
        self._number(name)

    def add_edge(self, u: Name, v: Name) -> None:
        """Add an edge, beside any that joins u and v already."""
        first, second = sorted((self._number(u), self._number(v)))
        self._copies[first, second] += 1
        self._ops.append((INSERT, first, second))

    def remove_edge(self, u: Name, v: Name) -> None:
        """Remove one of the edges that join u and v."""
        first, second = sorted((self._numbers.get(u, -1), self._numbers.get(v, -1)))
        if not self._copies[first, second]:
            raise ValueError(f"cannot remove the edge ({u!r}, {v!r}), which is not in the graph")
        self._copies[first, second] -= 1
        self._ops.append((DELETE, first, second))

    def query(self, u: Name, v: Name) -> int:
        """Ask about u and v as the graph stands now. Returns the answer's index in `solve()`."""
        self._only_asked_about.update(name for name in (u, v) if name not in self._numbers)
        first, second = (self._numbers.setdefault(name, len(self._numbers)) for name in (u, v))
        self._ops.append((QUERY, first, second))
        self._asked.append((u, v))
        return len(self._asked) - 1

    def mark(self) -> int:
        """Mark the graph as it stands now as a moment for `watch`. Returns the moment's number."""
        self._moments.append(len(self._ops))
        return len(self._moments) - 1

    def solve(self, threads: int | None = None) -> list[Connectivity[Name]]:
        """Answer every query so far."""
        ops, names = self._rows(), self.vertices
        by_edge, by_vertex = (
            zip(*(part.tolist() for part in solve_with_cuts(ops, kind=kind, threads=threads)), strict=True)
            for kind in ("edge", "vertex")
        )
        return [
            Connectivity(
                u,
                v,
                edge_paths,
                vertex_paths,
                tuple((names[a], names[b]) for a, b in edges if a >= 0),
                tuple(names[w] for w in vertices if w >= 0),
            )
            for (u, v), (edge_paths, edges), (vertex_paths, vertices) in zip(
                self._asked, by_edge, by_vertex, strict=True
            )
        ]

    def watch(
        self, pairs: Iterable[tuple[Name, Name]], kind: Kind = "edge", k: int = 3, threads: int | None = None
    ) -> list[tuple[int, tuple[Name, Name], int]]:
        """Return (moment, pair, value) for every pair at the first mark, then for each change."""
        watched = [(u, v) for u, v in pairs]
        numbers = dict(self._numbers)  # watching a name does not make it a vertex
        numbered = [[numbers.setdefault(name, len(numbers)) for name in pair] for pair in watched]
        ops = self._rows()
        is_update = ops[:, 0] != QUERY
        updates_before = np.concatenate(([0], np.cumsum(is_update)))[self._moments]
        marked = np.insert(ops[is_update], updates_before, QUERY, axis=0)
        changes = watch(marked, numbered, kind=kind, k=k, threads=threads)
        return [(moment, watched[pair], value) for moment, pair, value in changes.tolist()]

    def analyze(self, core: Iterable[Name] = ()) -> Analysis:
        """Analyse the graph as it stands now. The arrays follow `vertices` and `edges`.

        A name in `core` that was never added, as a vertex or with an edge, raises ValueError.
        """
        numbered = []
        for name in core:
            if name not in self._numbers or name in self._only_asked_about:
                raise ValueError(f"the core vertex {name!r} is not in the graph{self._hint(name, core)}")
            numbered.append(self._numbers[name])
        return analyze(list(self._copies.elements()), len(self._numbers), numbered)

    def _hint(self, unknown: Name, core: Iterable[Name]) -> str:
        if isinstance(core, str):
            return f": core is a list of names, such as [{core!r}]"
        spelt = {str(name).casefold(): name for name in self._numbers if name not in self._only_asked_about}
        closest = get_close_matches(str(unknown).casefold(), spelt, n=1)
        return f": did you mean {spelt[closest[0]]!r}?" if closest else ""

    def _number(self, name: Name) -> int:
        self._only_asked_about.discard(name)
        return self._numbers.setdefault(name, len(self._numbers))

    def _rows(self) -> NDArray[np.int32]:
        return np.array(self._ops, np.int32).reshape(-1, 3)
