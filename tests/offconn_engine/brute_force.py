"""Connectivity straight from its definition: try removing every one or two things."""

from collections import Counter
from itertools import combinations

from offconn_engine import DELETE, INSERT


def components(edges, removed_vertices=()):
    """A function from each vertex to its component."""
    leader = {}

    def find(v):
        while v in leader:
            v = leader[v]
        return v

    for u, v in edges:
        if u not in removed_vertices and v not in removed_vertices:
            a, b = find(u), find(v)
            if a != b:
                leader[a] = b
    return find


def removals(edges, kind, k):
    """Yield (size, removed vertices, components) for every set of fewer than k things, smallest first."""
    things = [] if kind == "separator" else [("edge", index) for index in range(len(edges))]
    if kind != "edge":
        things += [("vertex", v) for v in sorted({v for edge in edges for v in edge})]
    for size in range(k):
        for chosen in combinations(things, size):
            gone = {v for sort, v in chosen if sort == "vertex"}
            left = [edge for index, edge in enumerate(edges) if ("edge", index) not in chosen]
            yield size, gone, components(left, gone)


def connectivities(edges, pairs, kind, k=3):
    values = [k] * len(pairs)
    for size, gone, component in removals(edges, kind, k):
        for index, (u, v) in enumerate(pairs):
            if size < values[index] and u not in gone and v not in gone and component(u) != component(v):
                values[index] = size
    return values


def count_paths(edges, start, goal, kind, k=3):
    """The same number by augmenting paths, for graphs too large to take apart in every way."""
    if start == goal:
        return k
    spare = {}

    def add(tail, head, capacity):
        spare.setdefault(tail, Counter())[head] += capacity

    def exit_of(v):
        return v if kind == "edge" else ("exit", v)

    for u, v in edges:
        add(exit_of(u), v, k if kind == "separator" else 1)
        add(exit_of(v), u, k if kind == "separator" else 1)
    if kind != "edge":
        for v in {v for edge in edges for v in edge}:
            add(v, exit_of(v), 1)
    for found in range(k):
        came_from = {exit_of(start): None}
        queue = [exit_of(start)]
        for tail in queue:
            for head, capacity in spare.get(tail, {}).items():
                if capacity and head not in came_from:
                    came_from[head] = tail
                    queue.append(head)
        if goal not in came_from:
            return found
        head = goal
        while came_from[head] is not None:
            add(came_from[head], head, -1)
            add(head, came_from[head], 1)
            head = came_from[head]
    return k


def moments(ops, initial):
    """Yield (edges, u, v) for each query."""
    copies = Counter(tuple(sorted(edge)) for edge in initial)
    for op, u, v in ops:
        if op in (INSERT, DELETE):
            copies[min(u, v), max(u, v)] += 1 if op == INSERT else -1
        else:
            yield list(copies.elements()), u, v


def check_cut(edges, u, v, kind, k, value, cut):
    """The one checker of cuts: the right size, made of things that exist, and it parts the pair."""
    items = [item for item in cut if item not in (-1, [-1, -1])]
    assert cut[: len(items)] == items
    if value in (0, k):
        assert items == []
        return
    if kind == "edge":
        assert len(items) == value
        left = list(edges)
        for item in items:
            left.remove(tuple(item))
        component = components(left)
    else:
        left = [edge for edge in edges if set(edge) != {u, v}]
        assert len(set(items) - {u, v}) == len(items) == value - (len(edges) - len(left))
        component = components(left, items)
    assert component(u) != component(v)
