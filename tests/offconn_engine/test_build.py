"""The engine as it is installed: compiled, interruptible, and true to its examples."""

import doctest
import importlib
import importlib.machinery
import os
import resource
import signal
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import offconn_engine
from benchmarks.shapes import ladder
from benchmarks.workloads import mesh, operations
from offconn_engine import QUERY, _analysis, _dynamic, _named, _schedule, _tuning, solve
from offconn_engine._input import read_script
from offconn_engine._kernels.palm_tree import PalmTree
from offconn_engine._kernels.problem import static_problem
from offconn_engine._kernels.queries import QueryRecursion
from offconn_engine._kernels.reduction import Reduction, reduce_whole

KERNELS = sorted(path.stem for path in Path(offconn_engine.__file__).parent.glob("_kernels/*.pxd"))


def test_every_kernel_is_loaded_compiled():
    assert "spqr_tree" in KERNELS
    for name in KERNELS:
        module = importlib.import_module(f"offconn_engine._kernels.{name}")
        assert isinstance(module.__loader__, importlib.machinery.ExtensionFileLoader), name


@pytest.mark.skipif(os.environ.get("OFFCONN_CHECKED") != "1", reason="only `make test-checked` checks bounds")
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_the_checked_build_sees_a_wild_index(monkeypatch):
    caught = []
    monkeypatch.setattr("sys.unraisablehook", lambda report: caught.append(report.exc_type))
    problem = static_problem(2, np.array([(0, 1)], np.int32))
    problem.ends[0] = 10**6
    try:
        reduce_whole(problem, Reduction(PalmTree()), [0])
    except IndexError:
        caught.append(IndexError)
    assert IndexError in caught


@pytest.mark.parametrize("module", [offconn_engine, _dynamic, _analysis, _named])
def test_the_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_the_workers(threads):
    edges = ladder(20)
    ops = np.tile([(QUERY, 0, 19)], (100 * _tuning.SHORTEST_BLOCK, 1))
    schedule = _schedule.Schedule(QueryRecursion, read_script(ops, edges), "vertex", 3)
    blocks, answered = [], []

    def stay_in_the_block_until_cancelled(worker, first, count):
        blocks.append(first)
        if first == 0:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        while not worker.cancelled:
            threading.Event().wait(0.001)
        answers = np.zeros(count, np.uint8)
        worker.solve(answers, None, 0)
        answered.append(answers.any())

    # A test run in the background starts with SIGINT ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            schedule.run(threads, stay_in_the_block_until_cancelled)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert 1 <= len(blocks) <= threads
    assert not any(answered)
    assert solve(ops[:1], edges, "vertex").tolist() == [2]


def test_a_thread_reserves_no_more_than_it_is_allowed_for():
    edges = mesh(70_000)
    ops = operations(edges, len(edges))
    tracemalloc.start()
    try:
        solve(ops, edges, "vertex", threads=1)
        reserved = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert reserved < 0.7 * _tuning.ADDRESSES_PER_ITEM * (70_000 + len(edges))


def test_default_threads_fit_a_limited_address_space():
    previous = resource.getrlimit(resource.RLIMIT_AS)
    limit = 2**42 if previous[0] == resource.RLIM_INFINITY else previous[0]
    fitting = limit // _tuning.ADDRESSES_PER_ITEM
    resource.setrlimit(resource.RLIMIT_AS, (limit, previous[1]))
    try:
        assert [_schedule._affordable_threads(size) for size in (fitting // 2, fitting, 2 * fitting)] == [
            2,
            1,
            1,
        ]
    finally:
        resource.setrlimit(resource.RLIMIT_AS, previous)
