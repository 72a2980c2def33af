"""The steps of finding the new links that meet a requirement."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from connector.analysis.baseline import Baseline
from connector.analysis.certainty import weigh_doubts
from connector.analysis.hardening import Offer, Remedy, check_remedy, find_remedy
from connector.analysis.requirements import Check, Requirement
from connector.analysis.story import Replay
from connector.doubts import Doubt
from connector.errors import InputError
from connector.inputs.offers import read_offers
from connector.inputs.text import Document
from connector.times import SECOND, parse_duration
from connector.topology import Worse
from connector.workflows.job import Job
from connector.workflows.sources import document_at, one_story, open_source
from connector.workflows.standing import check_members, followed, replay_all, tell_misgivings

DEFAULT_TIME_LIMIT = "60s"
# Ranking and printing the plan must fit within the limit too.
_SHARE_FOR_THE_SEARCH = 0.8


@dataclass
class HardenRun:
    job: Job
    remedy: Remedy
    positions: Mapping[str, tuple[float, float] | None]
    doubts: list[Doubt]

    def page(self) -> str:
        from connector.render.sheets import remedy_page

        return remedy_page(self.remedy, self.positions, self.job.observer.warnings)


def run_harden(
    job: Job,
    candidates: str | Path | Document | None = None,
    minimize: str = "links",
    allow_parallel: bool = False,
    time_limit: str = DEFAULT_TIME_LIMIT,
) -> HardenRun:
    began = time.monotonic()
    if not job.requirements:
        raise InputError("say what the new links are for, as in --require biconnected")
    if minimize not in ("links", "cost"):
        raise InputError(f"--minimize is links or cost, not {minimize!r}")
    try:
        seconds = parse_duration(time_limit) / SECOND * _SHARE_FOR_THE_SEARCH
    except InputError as error:
        raise InputError(f"--time-limit: {error}") from None
    source = open_source(job)
    story = one_story(job, source)
    ended = replay_all(job, story)
    check_members(source, ended)
    tell_misgivings(job, story, ended.misgivings)
    watches, core = followed(job, ended)
    job.observer.tell(job.core_warnings(core))
    offers = None
    if candidates is not None:
        document = document_at(candidates, source.options)
        offers = [Offer(*row) for row in read_offers(document, source.options)]
        job.observer.tell(document.notes)
    every_pair = not watches and not core
    # The judge picks its own pairs then, and a baseline needs one.
    names = [device.name for device in ended.network.graph.by_vertex if device.present]
    baseline = Baseline(
        story.name, ended.network.graph, [(names[0], names[-1])] if every_pair and names else watches, core
    )
    remedy = Remedy(baseline, job.requirements, minimize == "cost", every_pair)
    with job.observer.progress("searching", seconds, "s") as advance:
        shown = 0.0

        def seconds_left() -> float:
            nonlocal shown
            spent = time.monotonic() - began
            advance(min(spent, seconds) - shown)
            shown = min(spent, seconds)
            return seconds - spent

        find_remedy(remedy, offers, source.positions, allow_parallel, seconds_left)
    job.observer.tell(remedy.notes)
    if not remedy.hindrances:
        remedy.unsure = _unsure(job, remedy, ended)
    return HardenRun(job, remedy, source.positions, list(ended.misgivings.doubts.values()))


def _unsure(job: Job, remedy: Remedy, ended: Replay) -> list[Check]:
    def recheck(worse: Worse, requirements: Sequence[Requirement]) -> list[Check]:
        graph = Replay(ended.story, worse, follows=False).skip().network.graph
        return [check_remedy(remedy, graph, requirement) for requirement in requirements]

    checks = [Check(requirement, []) for requirement in job.requirements]
    doubts, work = list(ended.misgivings.doubts.values()), 5 * len(ended.story.entries)
    weigh_doubts(checks, doubts, ended.network.blind(), job.accepted, recheck, work)
    return [check for check in checks if check.result == "unsure"]
