"""What the engine accepts, and what it says of the rest."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from offconn_engine import DELETE, INSERT, QUERY, _tuning, solve, solve_with_cuts, watch

OPS = [(INSERT, 0, 1), (QUERY, 0, 1), (DELETE, 1, 0), (QUERY, 0, 1)]


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "convert",
    [
        list,
        iter,
        lambda ops: map(iter, ops),
        lambda ops: read_only(np.array(ops, np.int32)),
        lambda ops: np.array(ops, np.uint8),
        lambda ops: np.array(ops, np.uint64),
        lambda ops: np.array(ops, ">i4"),
        lambda ops: np.array(ops, float),
        lambda ops: np.array(ops, object),
        lambda ops: np.asfortranarray(ops, np.int32),
        lambda ops: np.repeat(np.array(ops, np.int32), 2, axis=0)[::2],
    ],
)
def test_any_rows_of_integers_will_do(convert):
    answers = solve(convert(OPS), initial={(0, 1)})
    assert (answers.dtype, answers.tolist()) == (np.uint8, [2, 1])


def test_nothing_asked_is_nothing_answered():
    assert solve([]).shape == solve([(INSERT, 0, 1)], []).shape == (0,)
    assert solve_with_cuts([])[1].shape == (0, 2, 2)
    assert watch([], [(0, 1)]).shape == watch(OPS, []).shape == (0, 3)


def test_a_watch_ignores_the_vertices_of_a_moment_and_leaves_its_input_alone():
    ops = np.array([(QUERY, -1, 2**62)])
    assert watch(ops, [(0, 1)], [(0, 1)]).tolist() == [[0, 0, 1]]
    assert ops.tolist() == [[QUERY, -1, 2**62]]


@pytest.mark.parametrize(
    ("row", "error", "cause"),
    [
        ((3, 0, 1), ValueError, "operation must be"),
        ((-1, 0, 1), ValueError, "operation must be"),
        ((2**32, 0, 1), ValueError, "operation must be"),
        ((INSERT, 0, -1), ValueError, "numbered from 0"),
        ((QUERY, 0, 2**70), ValueError, "too large"),
        ((DELETE, 0, 1), ValueError, r"edge \(0, 1\), which is not in the graph"),
        ((DELETE, 5, 5), ValueError, r"edge \(5, 5\)"),
        ((DELETE, 2**40, 1), ValueError, rf"edge \({2**40}, 1\)"),
        ((INSERT, 0), ValueError, "expected 3 integers, not 2"),
        ((INSERT, 0, 1.5), TypeError, "1.5"),
        ((INSERT, 0, float("nan")), TypeError, "nan"),
        ((INSERT, "ams", 1), TypeError, "'ams'"),
        ((INSERT, None, 1), TypeError, "None"),
        (7, TypeError, "expected 3 integers"),
    ],
)
def test_a_bad_row_is_named(row, error, cause):
    with pytest.raises(error, match=f"ops row 4: .*{cause}"):
        solve([*OPS, row, *OPS])


def test_a_bad_row_is_named_from_another_thread_and_after_renumbering(monkeypatch):
    monkeypatch.setattr(_tuning, "CACHED_GRAPH", 0)
    with pytest.raises(ValueError, match=r"ops row 40000: cannot delete the edge \(3, 2\)"):
        solve([*OPS * 10_000, (DELETE, 3, 2), *OPS * 10_000], [(0, 3), (1, 2)], threads=3)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"initial": [(0, 1), (0, -2)]}, ValueError, "initial row 1"),
        ({"initial": [(0, 1, 2)]}, ValueError, "initial row 0"),
        ({"initial": np.array([(0, 2**63)], np.uint64)}, ValueError, "initial row 0"),
        ({"initial": "ab"}, TypeError, "initial must be rows"),
        ({"pairs": [(0, 1), (1,)]}, ValueError, "pairs row 1"),
        ({"pairs": None}, TypeError, "pairs must be rows"),
        ({"kind": "link"}, ValueError, "kind must be"),
        ({"k": 4}, ValueError, "k must be 1, 2 or 3"),
        ({"k": 2.0}, TypeError, "k must be an integer"),
        ({"threads": 0}, ValueError, "threads must be"),
    ],
)
def test_a_bad_argument_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        watch(**{"ops": OPS, "pairs": [(0, 1)], **arguments})


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.lists(st.lists(st.integers(0, 3) | st.integers() | st.floats() | st.none(), min_size=2, max_size=4))
)
def test_arbitrary_rows_give_answers_or_name_a_row(rows):
    try:
        outcome = len(solve(rows, kind="vertex"))
    except (ValueError, TypeError) as error:
        outcome = str(error)
    assert outcome == sum(row[0] == QUERY for row in rows) or outcome.startswith("ops row ")
