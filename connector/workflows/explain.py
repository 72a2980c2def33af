"""The steps of explaining one verdict."""

from collections.abc import Mapping
from dataclasses import dataclass

from connector.analysis.proof import Proof, prove
from connector.inputs.inventory.collector import collector_paused
from connector.workflows.job import Job
from connector.workflows.sources import instant, one_story, open_source
from connector.workflows.standing import tell_misgivings


@dataclass
class ExplainRun:
    job: Job
    proof: Proof
    positions: Mapping[str, tuple[float, float] | None]


def run_explain(job: Job, a: str, b: str | None = None, at: str | None = None) -> ExplainRun:
    moment = instant(job, "--at", at)
    with collector_paused():
        source = open_source(job)
        story = one_story(job, source, moment, look_back=True)
        with job.observer.progress("replaying", len(story.entries), "events") as advance:
            proof = prove(story, a, b, moment, advance)
    tell_misgivings(job, story, proof.misgivings)
    job.observer.tell(job.core_warnings(proof.core))
    job.observer.tell(job.pattern_warnings(proof.baseline.graph.devices))
    return ExplainRun(job, proof, source.positions)
