import json
import subprocess
import sys
from dataclasses import fields
from datetime import UTC, datetime, timedelta

import networkx
import numpy
import pandas
import pytest

import offconn as library
from connector.cli import cli
from offconn._arguments import Options
from tests.connector.render.stories import RING, rows, write

OUTAGE = {"a": "0", "b": "1", "start": datetime(2026, 3, 1, 10), "end": datetime(2026, 3, 1, 10, 5)}


def test_intervals_are_the_commands_rows_with_real_times(offconn, tmp_path):
    path = write(tmp_path, RING)
    report = library.audit(path, watch=[("ams", "mil")], core=["ams", "fra"], require="biconnected")
    printed = rows(
        offconn("audit", path, "--watch", "ams", "mil", "--core", "ams", "--core", "fra", "--format", "jsonl")
    )
    for row in printed:
        row |= {name: row[name] and datetime.fromisoformat(row[name]) for name in ("since", "until")}
    assert (report.result, report.records()) == ("failed", printed)
    assert report.intervals[1].since == datetime(2026, 3, 1, 0, 1, 40, tzinfo=UTC)
    assert report.violations[0].requirement == "biconnected"


def test_graphs_and_tables_are_taken_and_given():
    outages = pandas.DataFrame([OUTAGE, OUTAGE | {"a": 2, "b": 3, "start": OUTAGE["end"], "end": None}])
    report = library.audit(outages, topology=networkx.cycle_graph(4), watch=(0, 2), grace=timedelta(hours=1))
    table = report.to_pandas()
    assert (report.result, table.vertex_connectivity.tolist()) == (None, [1])
    assert (str(table.since.dt.tz), table.until.isna().all()) == ("UTC", True)
    assert list(report.to_pandas("risks").columns) == [field.name for field in fields(library.Risk)]


def test_a_graphs_nodes_roles_and_parallel_edges_count():
    graph = networkx.MultiGraph([("a", "b"), ("a", "b"), ("a", "h"), ("h", "b")])
    graph.nodes["a"]["label"] = "Amsterdam"
    assert library.explain("a", "b", topology=graph).edge_connectivity == 3
    graph.nodes["h"]["role"] = "server"
    assert library.explain("a", "b", topology=graph).edge_connectivity == 2


def test_links_and_names_come_in_the_shapes_that_networkx_and_numpy_give():
    ring, grid = networkx.cycle_graph(4), networkx.grid_2d_graph(2, 2)
    frame = networkx.to_pandas_edgelist(ring)
    for topology in (
        ring.edges,
        ring.edges(data=True),
        numpy.array(ring.edges),
        frame.itertuples(index=False),
    ):
        report = library.audit(topology=topology, watch=numpy.array([0, 2]), core=numpy.array([0, 1]))
        assert [each.vertex_connectivity for each in report.intervals] == [2, 2, 2]
    for topology in (grid, grid.edges):
        report = library.audit(topology=topology, watch=[((0, 0), (1, 1))], core=[(0, 0), (0, 1)])
        assert [each.vertex_connectivity for each in report.intervals] == [2, 2, 2]
    ring.edges[0, 1]["status"] = "down"
    assert library.explain(0, 2, topology=ring.edges(data=True)).edge_connectivity == 1
    with pytest.raises(library.InputError, match="two ends"):
        library.audit(topology=[("ams", "et0", "fra", "et1")])


def test_every_result_has_rows_text_and_a_page_and_prints_nothing(capfd):
    network = {
        "topology": pandas.DataFrame([("0", "1"), ("1", "2"), ("2", "3")], columns=["source", "target"])
    }
    reports = [
        library.audit([OUTAGE, OUTAGE | {"a": "lost"}], watch=("0", "3"), **network),
        library.plan([OUTAGE], **network),
        library.whatif(**network),
        library.explain("0", "3", **network),
        library.harden(require="biconnected", **network),
    ]
    for report in reports:
        assert len(report.to_pandas()) == len(report.records()) > 0
        assert report.to_html().startswith("<!DOCTYPE html>")
        assert report._repr_html_().startswith("<iframe sandbox")
        assert str(report)
    assert any("lost" in warning for warning in reports[0].warnings)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"topology": "gone.gml"}, library.InputError, "gone.gml"),
        ({}, library.InputError, "give the network"),
        ({"topology": [("a", "b")], "require": "safe"}, library.InputError, "use one of connected"),
        ({"topology": [("a", "b")], "cores": ["a"]}, TypeError, "'cores'"),
        ({"topology": 7}, TypeError, "not int"),
    ],
)
def test_errors_are_exceptions(arguments, error, cause):
    with pytest.raises(error, match=cause):
        library.audit(**arguments)


def test_the_environment_does_not_steer_the_library(monkeypatch):
    monkeypatch.setenv("OFFCONN_CORE", "a")
    assert library.audit(topology=[("a", "b")]).intervals == []


@pytest.mark.parametrize("name", ["audit", "plan", "whatif", "explain", "harden"])
def test_each_option_of_a_command_is_a_keyword(name):
    flags = {
        each.opts[0][2:].replace("-", "_")
        for each in cli.get_command(None, name).params
        if each.opts[0][0] == "-"
    }
    of_printing = {"format", "top", "rows", "log_format", "log_level"}
    assert flags - of_printing <= {*Options.__annotations__, *getattr(library, name).__annotations__}


def test_importing_it_loads_nothing_heavy():
    code = "import json, sys, offconn; print(json.dumps(list(sys.modules)))"
    loaded = json.loads(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout)
    assert {"pandas", "highspy", "neo4j", "kafka", "networkx", "openpyxl"}.isdisjoint(loaded)
