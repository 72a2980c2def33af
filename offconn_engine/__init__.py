"""Offline dynamic 2- and 3-edge and -vertex connectivity, after Peng, Sandlund and Sleator.

>>> from offconn_engine import DELETE, QUERY, solve
>>> triangle = [(0, 1), (1, 2), (2, 0)]
>>> solve([(QUERY, 0, 1), (DELETE, 1, 2), (QUERY, 0, 1)], initial=triangle).tolist()
[2, 1]
"""

from offconn_engine._analysis import Analysis, Forest, Groups, analyze
from offconn_engine._dynamic import solve, solve_with_cuts, watch, watch_with_cuts
from offconn_engine._input import DELETE, INSERT, QUERY
from offconn_engine._named import Connectivity, DynamicGraph

__all__ = [
    "DELETE",
    "INSERT",
    "QUERY",
    "Analysis",
    "Connectivity",
    "DynamicGraph",
    "Forest",
    "Groups",
    "analyze",
    "solve",
    "solve_with_cuts",
    "watch",
    "watch_with_cuts",
]
