"""The five questions. Their keywords are the commands' options."""

from pathlib import Path
from typing import Literal, Unpack

from connector.workflows.audit import run_audit
from connector.workflows.explain import run_explain
from connector.workflows.harden import DEFAULT_TIME_LIMIT, run_harden
from connector.workflows.plan import run_plan
from connector.workflows.whatif import run_whatif
from offconn._arguments import (
    Duration,
    File,
    Names,
    Options,
    Table,
    Time,
    duration_text,
    job_of,
    table,
    time_text,
)
from offconn._reports import AuditReport, Explanation, PlanReport, Remedy, WhatifReport

Level = Literal["edge", "vertex"]


def audit(
    *events: Table,
    require: Names | None = None,
    grace: Duration | None = None,
    accept_doubt: Names | None = None,
    since: Time | None = None,
    until: Time | None = None,
    level: Level | None = None,
    html: File | None = None,
    **options: Unpack[Options],
) -> AuditReport:
    """Who was exposed or cut off, when, and what they hung on.

    Each of `events` is an event log, an outage list or a dated topology: a path, a pandas table or mappings.
    Bad input raises `InputError`, and a server's fault `ServerError`. A violation raises nothing.
    """
    job = job_of(events, {**options, "require": require, "grace": grace, "accept_doubt": accept_doubt}, level)
    job.guard_output(html)
    run = run_audit(job, time_text(since), time_text(until), trace=html is not None)
    if html is not None:
        Path(html).write_text(run.page(), encoding="utf-8")
    return AuditReport(run)


def plan(
    works: Table,
    *events: Table,
    require: Names | None = None,
    grace: Duration | None = None,
    accept_doubt: Names | None = None,
    allow_existing: bool = False,
    level: Level | None = None,
    **options: Unpack[Options],
) -> PlanReport:
    """Whom a maintenance plan cuts off or leaves exposed, given the outages that overlap it."""
    job = job_of(events, {**options, "require": require, "grace": grace, "accept_doubt": accept_doubt}, level)
    return PlanReport(run_plan(job, table(works, "works"), allow_existing))


def whatif(
    *events: Table,
    fail: Names | None = None,
    failures: int = 1,
    require: Names | None = None,
    accept_doubt: Names | None = None,
    allow_existing: bool = False,
    level: Level | None = None,
    **options: Unpack[Options],
) -> WhatifReport:
    """The damage that each failure of "links", "devices" or "groups" would do, or each two `failures`."""
    job = job_of(events, {**options, "require": require, "accept_doubt": accept_doubt}, level)
    kinds = [fail] if isinstance(fail, str) else list(fail or ())
    asks_for_groups = options.get("groups") is not None or bool(options.get("group_by"))
    return WhatifReport(run_whatif(job, kinds, failures, allow_existing, asks_for_groups))


def explain(
    a: str,
    b: str | None = None,
    *files: Table,
    events: Table | None = None,
    at: Time | None = None,
    **options: Unpack[Options],
) -> Explanation:
    """The disjoint paths and the cuts of a pair, or of `a` and the core, at the end or at an instant."""
    job = job_of([*files, *([] if events is None else [events])], options)
    return Explanation(run_explain(job, str(a), None if b is None else str(b), time_text(at)))


def harden(
    *events: Table,
    require: Names,
    accept_doubt: Names | None = None,
    minimize: Literal["links", "cost"] = "links",
    candidates: Table | None = None,
    allow_parallel: bool = False,
    time_limit: Duration = DEFAULT_TIME_LIMIT,
    html: File | None = None,
    **options: Unpack[Options],
) -> Remedy:
    """The fewest or cheapest new links that meet the requirement: with no pairs or core, for every pair.

    `candidates` has rows of a, b and perhaps a cost. This needs the extra `offconn[harden]`.
    """
    job = job_of(events, {**options, "require": require, "accept_doubt": accept_doubt})
    offered = None if candidates is None else table(candidates, "candidates")
    job.guard_output(html, offered)
    run = run_harden(job, offered, minimize, allow_parallel, duration_text(time_limit))
    if html is not None:
        Path(html).write_text(run.page(), encoding="utf-8")
    return Remedy(run)
