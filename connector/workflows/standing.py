"""What the questions about one state of a network share."""

from collections.abc import Callable, Sequence

from connector.analysis.baseline import Baseline
from connector.analysis.certainty import doubt_strays
from connector.analysis.names import device_named
from connector.analysis.story import Misgivings, Replay, Story
from connector.analysis.subjects import NotFoundError, resolve
from connector.errors import InputError
from connector.render.summary import doubt_warnings, unknown_warnings
from connector.topology import Graph, Subject
from connector.workflows.job import Job
from connector.workflows.sources import Source, groups_of, tell_rejections


def replay_all(job: Job, story: Story) -> Replay:
    with job.observer.progress("replaying", len(story.entries), "events") as advance:
        ended = Replay(story, follows=False).skip(on_progress=advance)
    if any(requirement.with_groups for requirement in job.requirements):
        doubt_strays(ended.misgivings, story.name, ended.network.unmatched_members(), story.first)
    job.observer.tell(job.pattern_warnings(ended.network.graph.devices))
    return ended


def tell_misgivings(job: Job, story: Story, misgivings: Misgivings) -> None:
    tell_rejections(job, story, misgivings)
    job.observer.tell(
        [*unknown_warnings(misgivings.unknown), *doubt_warnings(list(misgivings.doubts.values()))]
    )


def followed(job: Job, ended: Replay) -> tuple[Sequence[tuple[str, str]], Sequence[str]]:
    """The watches and the core. Without --watch and --core, those that the events or the connector have."""
    settings, story, graph = job.settings, ended.story, ended.network.graph
    for name in sorted(set(settings.core).union(*settings.watch)):
        device_named(graph, name)
    if settings.watch or settings.core:
        return settings.watch, settings.core
    watches = [*story.watches, *((one.a, one.b) for one in ended.network.current() if one.b is not None)]
    for name in sorted(set(story.core).union(*watches)):
        if not graph.has_device(name):
            job.observer.tell([f"watched or core, but not in the topology: {name}"])
    return watches, story.core


def baseline_maker(job: Job, ended: Replay) -> Callable[[Graph], Baseline]:
    watches, core = followed(job, ended)
    job.observer.tell(job.core_warnings(core))
    return lambda graph: Baseline(ended.story.name, graph, watches, core, job.settings.threads)


def check_members(source: Source, ended: Replay) -> None:
    """A group whose member is misnamed would look harmless."""
    for member in groups_of(source, ended.story.name):
        try:
            resolve(ended.network.graph, Subject(*(getattr(member, name) for name in Subject._fields)))
        except NotFoundError as error:
            raise InputError(f"{member.note}: {error}") from None
        except InputError:
            continue  # It fits several links, and they are all in the group.
