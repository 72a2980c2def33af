from collections import defaultdict

import pytest

from offconn_engine import _schedule, _tuning

EAGER = {
    "deep": {"fan_out": 2, "patience": 1, "lane_cost": 1000},
    "in lanes": {"few_queries": 1, "lane_cost": 0},
    "lanes give up": {"few_queries": 2, "lane_cost": 0, "patience": 1, "sweep_patience": 3},
}


@pytest.fixture(params=["as shipped", *EAGER])
def recursion(request, monkeypatch):
    """Short sequences reach renumbering, blocks, deep recursion and lanes only if those are made eager."""
    monkeypatch.setattr(_schedule, "SPARE_WORKSPACES", defaultdict(list))
    if request.param == "deep":
        for name in ("SHORTEST_BLOCK", "LONGEST_SPARSE_BLOCK"):
            monkeypatch.setattr(_tuning, name, 20)
        for name in ("CACHED_GRAPH", "QUICK_JOB"):
            monkeypatch.setattr(_tuning, name, 0)
    for question, tuning in _tuning.TUNINGS.items():
        monkeypatch.setitem(_tuning.TUNINGS, question, tuning._replace(**EAGER.get(request.param, {})))
