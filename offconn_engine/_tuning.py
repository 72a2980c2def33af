"""The numbers that were chosen by measuring. None can change an answer, though some choose among cuts."""

from typing import NamedTuple

# Shorter blocks would spend their time in Python.
SHORTEST_BLOCK = 8192
# They may be this many times shorter if a vertex has edges to half of all, and more than this many.
HUB_SHORTENING, LEAST_HUB = 8, 64
# Where queries are rare, a block grows until they fill the lanes, but to no more rows than this.
LONGEST_SPARSE_BLOCK = 2_000_000
# Below this many vertices, edges and operations, a call is over before Ctrl-C could matter.
QUICK_JOB = 50_000
# Below this many, its work arrays take some tens of megabytes at most, and are kept for the next call.
SMALL_JOB = 300_000
# Up to this many vertices and edges, a graph stays in the processor's cache in any order.
CACHED_GRAPH = 50_000
# Spare buckets keep the chains of a hash table short, but in a large one memory counts for more.
MOST_SPARE_BUCKETS = 1 << 18
# Each thread holds a copy of the graph. By default, all together stay near this many vertices and edges.
DEFAULT_THREADS_BUDGET = 5_000_000
# Where address space is limited, each default thread needs this many bytes for a vertex or an edge.
ADDRESSES_PER_ITEM = 300


class Tuning(NamedTuple):
    """How one question's recursion weighs its choices. Costs are in steps of path search, one for an arc."""

    patience: int  # the cost of splitting a problem, for each of its vertices and edges
    lane_cost: int  # the cost of one batch of lanes, for each edge
    fan_out: int = 4  # a problem is split at least this many ways,
    most_parts: int = 16  # and up to this many,
    steady_per_transient: int = 13  # until it has this many other vertices and edges for each transient edge
    dwarfing: int = 16  # a graph this many times larger than its changes and questions is reduced first
    few_queries: int = 8  # this many, 1 or more, are always searched first,
    least_search: int = 30  # and more only if each could have this many steps
    settled_share: int = 8  # lowering the ceilings of queries pays if it settles one in this many
    sweep_patience: int = 16  # the arcs that lanes may sweep for each step that splitting would cost
    hub_share: int = 8  # a hub has an edge for one in this many vertices
    sparse: int = 8  # a block with hubs is searched at once if it has fewer edges than this for a vertex
    short_path_arcs: int = 32  # among hubs, ends with up to this many arcs first compare their neighbours


TUNINGS = {
    ("edge", 1): Tuning(patience=8, lane_cost=2),
    ("vertex", 1): Tuning(patience=8, lane_cost=2),
    ("edge", 2): Tuning(patience=8, lane_cost=5, steady_per_transient=7),
    ("vertex", 2): Tuning(patience=10, lane_cost=4),
    ("edge", 3): Tuning(patience=14, lane_cost=6),
    ("vertex", 3): Tuning(patience=25, lane_cost=12),
}
