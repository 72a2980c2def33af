"""The steps of checking a maintenance plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from connector.analysis.certainty import weigh_doubts
from connector.analysis.forecast import Forecast, Request, forecast
from connector.analysis.plan import check_plan
from connector.analysis.requirements import Check, Requirement
from connector.doubts import Doubt
from connector.errors import InputError
from connector.inputs.feeds.aliases import Aliases
from connector.inputs.schedules import PlannedWork, one_subject_each, read_plan
from connector.inputs.schedules import Subject as Written
from connector.inputs.text import Document
from connector.render.summary import doubt_warnings
from connector.topology import Subject, Worse, find
from connector.workflows.job import Job
from connector.workflows.sources import document_at, one_story, open_source
from connector.workflows.standing import baseline_maker, check_members, replay_all, tell_misgivings


@dataclass
class PlanRun:
    job: Job
    forecast: Forecast
    checks: list[Check]
    doubts: list[Doubt]


def run_plan(job: Job, schedule: str | Path | Document, allow_existing: bool = False) -> PlanRun:
    source = open_source(job)
    document = document_at(schedule, source.options)
    works = read_plan(document, source.options)
    start = min((work.earliest_start for work in works), default=None)
    story = one_story(job, source, start).doubting(document.doubts)
    for work in works:
        if (network := work.subject.network or story.name) != story.name:
            raise InputError(
                f"{work.place}: the row is about the network {network!r}; check that one with --network"
            )
    ended = replay_all(job, story)
    check_members(source, ended)
    baseline_of, aliases = baseline_maker(job, ended), Aliases(source.options.aliases)

    def is_known(subject: Written) -> bool:
        return bool(find(ended.network.graph, Subject(**subject.event_fields())))

    parts = [part for work in works for part in one_subject_each(work, is_known, aliases)]

    def foresee(description: str, worse: Worse | None = None) -> Forecast:
        with job.observer.progress(description, len(parts), "works") as advance:
            return forecast(story, [_request(work, worse) for work in parts], baseline_of, worse, advance)

    def judge(plan: Forecast, requirements: Sequence[Requirement]) -> list[Check]:
        return [check_plan(plan.stages, requirement, allow_existing) for requirement in requirements]

    plan = foresee("checking")
    own_doubts = [_doubt(work, story.name) for work in works if work.doubt]
    tell_misgivings(job, story, ended.misgivings)
    job.observer.tell([*document.notes, *doubt_warnings(own_doubts)])
    checks, doubts = judge(plan, job.requirements), [*ended.misgivings.doubts.values(), *own_doubts]
    for check in checks:
        check.events, check.unmatched = story.count_news(), source.unmatched([ended.misgivings])
    blind = [
        span
        for span in plan.misgivings.blind.values()
        if span.since < plan.end and (span.until is None or span.until > plan.start)
    ]
    work_done = len(story.entries) + len(plan.stages) * len(plan.stages[0].before) + 20 * len(plan.findings)
    weigh_doubts(
        checks,
        doubts,
        blind,
        job.accepted,
        lambda worse, requirements: judge(foresee("weighing doubts", worse), requirements),
        work_done,
    )
    return PlanRun(job, plan, checks, doubts)


def _request(work: PlannedWork, worse: Worse | None) -> Request:
    is_worse = worse and work.doubt and worse(work.doubt.kind or "", work.doubt.about or "")
    start, end = (work.earliest_start, work.latest_end) if is_worse else (work.start, work.end)
    return Request(work.name, start, end, Subject(**work.subject.event_fields()), work.place, work.line)


def _doubt(work: PlannedWork, network: str) -> Doubt:
    assert work.doubt is not None
    return Doubt(network, work.doubt.kind or "", work.doubt.about or "", work.start, 1, work.doubt.note or "")
