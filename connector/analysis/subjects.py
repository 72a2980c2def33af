"""What a row of a plan, or of a table of groups, names in the topology.

A row that names something the topology lacks is an error: skipping it would approve a plan unchecked.
"""

from connector.analysis.baseline import name_of
from connector.analysis.names import close_match, device_named, some
from connector.errors import InputError
from connector.topology import Element, Graph, Subject, find
from connector.topology.subjects import bundled, labelled


class NotFoundError(InputError):
    """The topology lacks it at this moment."""


def resolve(graph: Graph, named: Subject) -> list[Element]:
    subject = Subject.of(named)
    found = find(graph, subject)
    if not found:
        raise NotFoundError(_absence(graph, named))
    if subject.link in graph.links and subject.device and graph.has_device(subject.device):
        raise InputError(f"{subject.link!r} is both a link and a device; use a column headed link or device")
    if (ends := subject.ends()) is None:
        return found
    if (link := graph.links.get(subject.link or "")) and (link.a.name, link.b.name) != (ends.a, ends.b):
        raise InputError(f"the link {link.id!r} joins {link.a.name!r} and {link.b.name!r}, not these ends")
    if len(found) > 1 and not (labelled(graph, subject) or bundled(graph, ends)):
        raise InputError(
            f"ambiguous: {len(found)} links fit between {ends.a!r} and {ends.b!r}; "
            f"name one by its ports or its id: {some(list(map(name_of, found)), 4)}"
        )
    return found


def _absence(graph: Graph, subject: Subject) -> str:
    if subject.link and subject.device:
        names = [*graph.links, *(device.name for device in graph.by_vertex if device.present)]
        return f"the topology has no link or device {subject.link!r}{close_match(subject.link, names)}"
    try:
        for name in filter(None, (subject.device, subject.a, subject.b)):
            device_named(graph, name)
    except InputError as error:
        return str(error)
    if subject.device:
        return f"the topology has no link on port {subject.port!r} of {subject.device!r}"
    if not (subject.a and subject.b):
        names = [*graph.links, *graph.claims.names("label")]
        return f"the topology has no link {subject.link!r}{close_match(subject.link or '', names)}"
    between = sorted(link.id for link in graph.links_between(*sorted((subject.a, subject.b))))
    if not between:
        return f"the topology has no link between {subject.a!r} and {subject.b!r}"
    ends = f"{subject.a!r} and {subject.b!r}"
    return f"no link fits between {ends}; name one by its ports or its id: {some(between, 4)}"
