"""The steps of an audit."""

from collections.abc import Sequence
from dataclasses import dataclass

from connector.analysis.audit import Audit, audit_stories, period_of
from connector.analysis.certainty import doubt_strays, weigh_doubts
from connector.analysis.requirements import Check, Requirement, check_audit
from connector.inputs.inventory.collector import collector_paused
from connector.render.summary import warnings_of
from connector.topology import Worse
from connector.workflows.job import Job
from connector.workflows.sources import Source, instant, open_source, tell_rejections


@dataclass
class AuditRun:
    job: Job
    source: Source
    audit: Audit
    checks: list[Check]
    is_traced: bool

    def page(self) -> str:
        from connector.render.page import render_page

        audit = self.audit
        if not self.is_traced:
            audit = audit_stories(self.source.stories, audit.period, trace=True)
            audit.notes = self.audit.notes
        return render_page(
            audit,
            title=f"Connectivity audit of {self.source.name}",
            checks=self.checks,
            links_only=self.job.links_only,
            coordinates=self.source.positions,
        )


def run_audit(job: Job, since: str | None = None, until: str | None = None, trace: bool = False) -> AuditRun:
    """`trace` spares a second replay if the page will be asked for."""
    start, end = instant(job, "--since", since), instant(job, "--until", until)
    observer = job.observer
    with collector_paused():
        source = open_source(job)
        if job.live:
            from connector.workflows.stored import stored_stories  # The driver is slow to import.

            source.stories = stored_stories(job, source, start, end)
        stories = source.stories
        period, size = period_of(stories, start, end), sum(len(story.entries) for story in stories)

        def solve(description: str, worse: Worse | None = None) -> Audit:
            with observer.progress(description, size, "events") as advance:
                return audit_stories(stories, period, worse, trace=trace and not worse, on_progress=advance)

        def recheck(worse: Worse, requirements: Sequence[Requirement]) -> list[Check]:
            at_worst = solve("weighing doubts", worse)
            return [check_audit(at_worst, requirement) for requirement in requirements]

        audit = solve("solving")
        found = [network.misgivings for network in audit.networks]
        for story, misgivings in zip(stories, found, strict=True):
            tell_rejections(job, story, misgivings)
        for network in audit.networks if any(each.with_groups for each in job.requirements) else ():
            doubt_strays(network.misgivings, network.name, network.strays, period.start)
        observer.tell(job.core_warnings(audit.core))
        observer.tell(job.pattern_warnings(set().union(*(network.names for network in audit.networks))))
        # The page and the JUnit file are read elsewhere, so they repeat what has been told.
        told = list(observer.warnings)
        observer.tell(warnings_of(audit))
        audit.notes = told
        checks = [check_audit(audit, requirement) for requirement in job.requirements]
        events = sum(story.count_news(period.last) for story in stories) if checks else 0
        for check in checks:
            check.events, check.unmatched = events, source.unmatched(found)
        work = size + sum(len(intervals) for each in audit.networks for intervals in each.intervals.values())
        weigh_doubts(checks, audit.doubts(), (span for _, span in audit.blind()), job.accepted, recheck, work)
    return AuditRun(job, source, audit, checks, trace)
