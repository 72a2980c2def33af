"""A plan laid over a network's story: each work meets the outages that overlap it."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from connector.analysis.baseline import Baseline, name_of
from connector.analysis.names import some
from connector.analysis.plan import Finding, Stage, Work, append_finding, stage_of
from connector.analysis.story import Misgivings, Progress, Replay, Story, instant_of, unheeded
from connector.analysis.subjects import NotFoundError, resolve
from connector.errors import InputError
from connector.topology import Element, Graph, Subject, Worse

_CHANGE_NOTHING = frozenset(("heartbeat", "watch", "unwatch", "query"))


class Request(NamedTuple):
    """A row of a plan, as yet without a topology."""

    name: str | None
    start: int
    end: int
    subject: Subject
    place: str
    line: int


@dataclass
class Forecast:
    names: list[str]  # of the works
    start: int
    end: int
    stages: list[Stage]
    findings: list[Finding]  # by pair, then by time
    misgivings: Misgivings


def forecast(
    story: Story,
    requests: Sequence[Request],
    baseline_of: Callable[[Graph], Baseline],
    worse: Worse | None = None,
    on_progress: Progress = unheeded,
) -> Forecast:
    """Progress counts each work as it ends. With no work to do, the network is judged as it is left."""
    spans = _busy_spans(requests) or [(story.last, story.last + 1)]
    story = story.in_place_by(spans[0][0])
    replay = Replay(story, worse, follows=False)
    graph, stages = replay.network.graph, []
    names: dict[Request, str] = {}
    for start, end in _stretches(story, spans):
        replay.skip(start)
        baseline, works, ending = baseline_of(graph), [], 0
        for request in requests:
            since, until = max(start, request.start), request.end if end is None else min(end, request.end)
            if since < until and (elements := _named(graph, request, may_lack=True)):
                name = names.setdefault(request, _name(request, elements))
                works.append(Work(name, since, until, baseline.own(elements)))
                ending += until == request.end
        stages.append(stage_of(baseline, works, start, end))
        on_progress(ending)
    # What was not there to take out must at least be there in the end, or it was misnamed.
    replay.skip()
    listed = [
        names.get(request) or _name(request, _named(graph, request, may_lack=False)) for request in requests
    ]
    findings: list[Finding] = []
    for finding in sorted((one for stage in stages for one in stage.findings), key=_by_pair):
        append_finding(findings, finding)
    return Forecast(
        list(dict.fromkeys(listed)), spans[0][0], spans[-1][1], stages, findings, replay.misgivings
    )


def _by_pair(finding: Finding) -> tuple[bool, str, str]:
    return finding.during.b is None, finding.during.a, finding.during.b or ""


def _named(graph: Graph, request: Request, may_lack: bool) -> list[Element]:
    try:
        return resolve(graph, request.subject)
    except InputError as error:
        if may_lack and isinstance(error, NotFoundError):
            return []
        raise InputError(f"{request.place}: {error}") from None


def _name(request: Request, elements: Sequence[Element]) -> str:
    return request.name or f"line {request.line} ({some(sorted(map(name_of, elements)))})"


def _busy_spans(requests: Sequence[Request]) -> list[tuple[int, int]]:
    spans: list[tuple[int, int]] = []
    for start, end in sorted((each.start, each.end) for each in requests if each.start < each.end):
        if spans and start <= spans[-1][1]:
            start, reach = spans.pop()
            end = max(end, reach)
        spans.append((start, end))
    return spans


def _stretches(story: Story, spans: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int | None]]:
    """From a time with work under way up to the next event, or None if there is no other."""
    changes = [entry for entry in story.entries if entry[1].type not in _CHANGE_NOTHING]
    reached = 0
    for start, end in spans:
        start = max(start, reached)
        while start < end:
            following = bisect_right(changes, start, key=instant_of)
            if following == len(changes):
                yield start, None
                return
            reached = changes[following][0]
            yield start, reached
            start = reached
