"""No statement's cost grows with the part of the graph that it does not touch."""

import re

from connector.store import (
    claims,
    moving,
    past,
    periods,
    reading,
    remains,
    retention,
    schema,
    summary,
    writes,
)
from tests.integration.store.database import event, ring

VALUES = {"rows": [], "names": [], "size": 1, "before": 0, "position": 0, "applied": 0, "pending": False}
VALUES |= {"networks": [], "places": [], "keys": [], "at": 0, "since": 0, "until": 0, "last": 0}


def statements():
    yield from writes.STATEMENTS.values()
    yield from retention.STATEMENTS
    for module in (claims, moving, past, periods, reading, remains, retention, schema, summary):
        yield from (text for name, text in vars(module).items() if re.fullmatch("[A-Z][A-Z_]+", name))


def operators(plan):
    return [plan["operatorType"], *(name for child in plan.get("children", ()) for name in operators(child))]


def assert_no_statement_scans(database):
    database.rows("CALL db.prepareForReplanning()")  # Plan afresh, on the statistics of this graph.
    checked = [statement for statement in statements() if isinstance(statement, str) and " " in statement]
    assert len(checked) > 30
    for statement in checked:
        parameters = {name: VALUES.get(name, "x") for name in re.findall(r"\$(\w+)", statement)}
        plan = database.session.run("EXPLAIN " + statement, parameters).consume().plan
        assert not [name for name in operators(plan) if "Scan" in name], statement


def test_no_statement_scans_a_small_graph(database):
    """A scan tempts the planner most while a label is rare, and the plan stays as the graph grows."""
    database.writer(watches=[("a", "b")]).write(
        [event(0, "link_up", "a", "b"), event(1, "link_down", "a", "b")]
    )
    assert_no_statement_scans(database)


def test_no_statement_scans_100_000_devices(lts):
    lts.writer(watches=[("r0", "r2")]).write(ring(4))
    lts.rows(
        """UNWIND range(100000, 199999) AS i
        CALL (i) { CREATE (:Device {network: 'default', name: toString(i)}) } IN TRANSACTIONS OF 5000 ROWS"""
    )
    assert_no_statement_scans(lts)
