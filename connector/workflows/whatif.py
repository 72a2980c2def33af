"""The steps of a sweep over supposed failures."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from connector.analysis.certainty import weigh_doubts
from connector.analysis.requirements import Check, Requirement
from connector.analysis.story import Replay
from connector.analysis.whatif import SCENARIO_KINDS, Ranking, check_failures, rank, scenarios_of
from connector.doubts import Doubt
from connector.errors import InputError
from connector.topology import Worse
from connector.workflows.job import Job
from connector.workflows.sources import one_story, open_source
from connector.workflows.standing import baseline_maker, check_members, replay_all, tell_misgivings


@dataclass
class WhatifRun:
    job: Job
    ranking: Ranking
    failures: int
    checks: list[Check]
    doubts: list[Doubt]


def run_whatif(
    job: Job,
    fail: Collection[str] = (),
    failures: int = 1,
    allow_existing: bool = False,
    asks_for_groups: bool = False,
) -> WhatifRun:
    """Everything fails in turn, unless `fail` or `asks_for_groups` says what."""
    if failures not in (1, 2):
        raise InputError(f"--failures is 1 or 2, not {failures!r}")
    if unknown := set(fail) - set(SCENARIO_KINDS):
        raise InputError(f"--fail takes {', '.join(SCENARIO_KINDS)}, not {min(unknown)!r}")
    kinds = {*fail, *["groups"] * asks_for_groups} if fail or failures == 1 else set()
    source = open_source(job)
    story = one_story(job, source)
    ended = replay_all(job, story)
    check_members(source, ended)
    baseline_of = baseline_maker(job, ended)
    tell_misgivings(job, story, ended.misgivings)

    def sweep(description: str, replay: Replay) -> Ranking:
        baseline = baseline_of(replay.network.graph)
        scenarios = scenarios_of(baseline, kinds or SCENARIO_KINDS)
        with job.observer.progress(description, len(scenarios), "failures") as advance:
            return rank(baseline, scenarios, job.links_only, failures, advance)

    def judge(ranking: Ranking, requirements: Sequence[Requirement]) -> list[Check]:
        return [check_failures(ranking, each, failures, allow_existing) for each in requirements]

    def recheck(worse: Worse, requirements: Sequence[Requirement]) -> list[Check]:
        return judge(sweep("weighing doubts", Replay(story, worse, follows=False).skip()), requirements)

    ranking = sweep("failing", ended)
    if job.requirements and not ranking.damages:
        raise InputError("--require has nothing to check: there is no such failure to try")
    checks, doubts = judge(ranking, job.requirements), list(ended.misgivings.doubts.values())
    for check in checks:
        check.events, check.unmatched = story.count_news(), source.unmatched([ended.misgivings])
    work = len(story.entries) + len(ranking.damages) * 10**failures
    weigh_doubts(checks, doubts, ended.network.blind(), job.accepted, recheck, work)
    return WhatifRun(job, ranking, failures, checks, doubts)
