"""The 0/1 program: choose candidates so that enough of them cross each known cut.

There are far too many candidates to hand over. The relaxation prices them all, which gives a lower bound
and shows the ones that no better plan can use.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from connector.analysis.hardening.candidates import Candidates, Floats
from connector.extras import needing
from connector.verdicts.arrays import Bools, Ints, distinct

if TYPE_CHECKING:
    import highspy

TOLERANCE = 1e-6
_PRICED_IN_AT_ONCE = 4  # for each vertex


class Cut(NamedTuple):
    """At least `needed` new links must join the two sides."""

    near: Bools
    far: Bools
    needed: int


class Relaxation(NamedTuple):
    bound: float
    surcharges: Floats  # a plan with this candidate costs at least that much more than the bound
    used: Ints


class Choice(NamedTuple):
    plan: list[int] | None  # rows of the candidates, one for each copy
    bound: float  # for plans among the columns that were offered
    is_proved: bool


def require_solver() -> None:
    with needing("harden", "offconn harden"):
        import highspy  # noqa: F401


def relax(
    candidates: Candidates, weights: Floats, cuts: Sequence[Cut], columns: Ints, seconds: float
) -> Relaxation | None:
    """One round of pricing. `columns` must hold a plan. None if the time ran out."""
    solver = _solver(candidates, weights, cuts, columns, seconds, whole=False)
    solver.run()
    solution = solver.getSolution()
    if not solution.dual_valid:
        return None
    reduced, bound = weights.copy(), 0.0
    for cut, price in zip(cuts, solution.row_dual, strict=True):
        if price > TOLERANCE:
            reduced[candidates.crossing(cut.near, cut.far)] -= price
            bound += price * cut.needed
    # This Lagrangian bound holds for any prices, also while better columns are still left out.
    bound += candidates.most * float(reduced[reduced < 0].sum())
    left_out = np.setdiff1d(np.flatnonzero(reduced < -TOLERANCE), columns)
    wanted = best_at_each_vertex(candidates, left_out, reduced, _PRICED_IN_AT_ONCE)
    used = distinct(np.append(columns[np.array(solution.col_value) > TOLERANCE], wanted))
    return Relaxation(bound, np.maximum(reduced, 0), used)


def best_at_each_vertex(candidates: Candidates, rows: Ints, scores: Floats, count: int) -> Ints:
    """Those of the rows that are among the `count` lowest at one of their ends; the shorter of equals."""
    rows = np.repeat(rows[np.lexsort((candidates.costs[rows], scores[rows].round(6)))], 2)
    ends = np.where(np.arange(len(rows)) % 2, candidates.u[rows], candidates.v[rows])
    order = np.argsort(ends, kind="stable")
    ranks = np.arange(len(rows)) - np.searchsorted(ends[order], ends[order])
    return distinct(rows[order[ranks < count]])


def choose(
    candidates: Candidates,
    weights: Floats,
    cuts: Sequence[Cut],
    columns: Ints,
    start: Sequence[int],
    seconds: float,
) -> Choice:
    """The best plan among the sorted `columns`, which hold the plan to `start` from."""
    import highspy

    solver = _solver(candidates, weights, cuts, columns, seconds, whole=True)
    known = highspy.HighsSolution()
    known.col_value = np.bincount(np.searchsorted(columns, start), minlength=len(columns)).tolist()
    solver.setSolution(known)
    solver.run()
    solution, bound = solver.getSolution(), solver.getInfo().mip_dual_bound
    if not solution.value_valid:
        return Choice(None, 0, is_proved=False)
    plan = np.repeat(columns, np.rint(solution.col_value).astype(np.int64)).tolist()
    is_proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Choice(plan, bound if math.isfinite(bound) else 0, is_proved)


def _solver(
    candidates: Candidates, weights: Floats, cuts: Sequence[Cut], columns: Ints, seconds: float, whole: bool
) -> "highspy.Highs":
    import highspy

    rows = [np.flatnonzero(candidates.crosses(cut.near, cut.far, columns)) for cut in cuts]
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(columns), len(cuts)
    model.col_cost_ = weights[columns]
    model.col_lower_, model.col_upper_ = [0] * len(columns), [candidates.most] * len(columns)
    model.row_lower_, model.row_upper_ = [cut.needed for cut in cuts], [highspy.kHighsInf] * len(cuts)
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = np.cumsum([0, *map(len, rows)]).tolist()
    model.a_matrix_.index_ = np.concatenate(rows).tolist()
    model.a_matrix_.value_ = [1.0] * sum(map(len, rows))
    if whole:
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(columns)
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", max(seconds, 0.001))
    solver.passModel(model)
    return solver
