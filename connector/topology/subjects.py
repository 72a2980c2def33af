"""What an event's fields name in the topology as it stands, or failing that what they resemble."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from connector.events import Event, LinkSpec
from connector.ports import parent_port, port_key
from connector.spelling import label_likeness
from connector.topology.claims import Subject
from connector.topology.elements import NEVER, Device, Element, Link, oriented
from connector.topology.graph import Graph
from connector.topology.matching import best_fits, has_ends, ports_confirmed
from connector.topology.names import is_known, is_short_for, is_slip

# Past this, a hub stands for its links as a suspect, and names that only events gave it are not compared.
_MOST_NEIGHBOURS = 64


def find(graph: Graph, named: Event | Subject) -> list[Element]:
    """The device, or the links, that these fields mean. See `find_links`."""
    subject = Subject.of(named)
    if links := find_links(graph, subject):
        return [*links]
    name = subject.device if subject.port is None else None
    return [graph.devices[name]] if name is not None and graph.has_device(name) else []


def find_links(graph: Graph, subject: Subject) -> list[Link]:
    """The links on a port or bundle; or those with an id, else a label, else the ends. Sorted by id.

    Ends that fit several links find them all. The id of a removed link finds none.
    """
    if subject.device is not None and subject.port is not None:
        return on_port(graph, subject.device, subject.port)
    if subject.link is not None and (links := labelled(graph, subject)):
        return links
    return _by_id_or_ends(graph, subject)


def _by_id_or_ends(graph: Graph, subject: Subject) -> list[Link]:
    if subject.link in graph.links:
        return [graph.links[subject.link]]
    if (ends := subject.ends()) is None or subject.link in graph.tombstones:
        return []
    return bundled(graph, ends) or _sorted(best_fits(graph, ends)[1])


def labelled(graph: Graph, subject: Subject) -> list[Link]:
    """The links whose label is the subject's `link`, if that is no id. Ends, if given, choose among them."""
    if subject.link is None or subject.link in graph.links:
        return []
    claims = graph.claims.named("label", subject.link)
    links = _sorted(link for claim in claims for link in _by_id_or_ends(graph, claim.says.subject))
    if (ends := subject.ends()) is None:
        return links
    return [link for link in best_fits(graph, ends)[1] if link in links] or links


def bundled(graph: Graph, ends: LinkSpec) -> list[Link]:
    """The links between two devices that are members of a bundle which is named as a port."""
    if not graph.bundles:
        return []
    members = [
        link
        for device, port in ((ends.a, ends.a_port), (ends.b, ends.b_port))
        if port and graph.bundles.members(device, port_key(port))
        for link in on_port(graph, device, port)
    ]
    return _sorted(link for link in members if (link.a.name, link.b.name) == (ends.a, ends.b))


def on_port(graph: Graph, name: str, port: str) -> list[Link]:
    if (device := graph.devices.get(name)) is None:
        return []
    keys = (port_key(port), *graph.bundles.members(name, port_key(port)))
    return _sorted(link for key in keys for link in graph.links_at(device, key))


def resembled(graph: Graph, subject: Subject, itself: Link | None = None) -> list[Element]:
    """What a subject that finds nothing, or only the link that it made `itself`, may have meant."""
    if subject.device is not None:
        devices = graph.names.resembling(subject.device)
        if subject.port is None:
            return [*devices, *_with_like_id(graph, subject.link)]
        return [*_sorted(link for device in devices for link in on_port(graph, device.name, subject.port))]
    ends = subject.ends()
    return [*(_with_like_id(graph, subject.link) or (_with_like_ends(graph, ends, itself) if ends else []))]


def sharing_an_end(graph: Graph, subject: Subject, *, listed_only: bool) -> list[Element]:
    """The links between its devices; else those at either that no port tells from it."""
    if (ends := subject.ends()) is None:
        return []
    if not listed_only and (between := graph.links_between(ends.a, ends.b)):
        return [*_sorted(between)]
    found: list[Element] = []
    for name, port in ((ends.a, ends.a_port), (ends.b, ends.b_port)):
        device = graph.devices.get(name)
        if device is None or (listed_only and device.declared == NEVER):
            continue
        links = [
            link
            for link in device.links
            if (link.declared != NEVER or not listed_only)
            and not (port and (link.a_port if link.a is device else link.b_port))
        ]
        found += _sorted(links) if len(links) <= _MOST_NEIGHBOURS else [device]
    return found


def _with_like_id(graph: Graph, link_id: str | None) -> list[Link]:
    if link_id is None:
        return []
    if graph.like_ids is None:
        graph.like_ids = {}
        for name in (*graph.links, *graph.claims.names("label")):
            graph.like_ids.setdefault(label_likeness(name), set()).add(name)
    names = graph.like_ids.get(label_likeness(link_id), set()) - {link_id}
    return _sorted(link for name in names for link in find_links(graph, Subject(link=name)))


def _with_like_ends(graph: Graph, ends: LinkSpec, itself: Link | None) -> list[Link]:
    """The links that fit under other spellings; else those on one of its ports; else any between the two."""
    firsts, seconds = _candidates(graph, ends.a, ends.b), _candidates(graph, ends.b, ends.a)
    specs = [oriented(a.name, ends.a_port, b.name, ends.b_port) for a, b in product(firsts, seconds)]
    between = [
        (spec, link) for spec in specs for link in graph.links_between(spec.a, spec.b) if link is not itself
    ]
    # Parallel links that events bring in one step are a listing, and no mistake.
    fitting = [
        link
        for spec, link in between
        if ports_confirmed(spec, link) >= 0
        and (
            link.declared != NEVER or not has_ends(link, ends) or not (link.named and link in graph.reshaped)
        )
    ]
    on_its_ports = [
        link
        for devices, port in ((firsts, ends.a_port), (seconds, ends.b_port))
        if port
        for device in devices
        for link in on_port(graph, device.name, port)
        or on_port(graph, device.name, parent_port(port) or port)
        if link is not itself
    ]
    return _sorted(fitting or on_its_ports or [link for _, link in between if link.declared != NEVER])


def _candidates(graph: Graph, name: str, far_name: str) -> list[Device]:
    device, far = graph.devices.get(name), graph.devices.get(far_name)
    known = [device] if device is not None and is_known(device) else []
    # A device with one link and no inventory's word for it may be what a misspelling made.
    if known and (known[0].declared != NEVER or len(known[0].links) > 1):
        return known + graph.names.spellings(name)
    links = far.links if far else {}
    neighbours = {
        link.a if link.b is far else link.b
        for link in links
        if link.declared != NEVER or len(links) <= _MOST_NEIGHBOURS
    } - {device}
    return known + (
        graph.names.resembling(name)
        or [each for each in neighbours if is_slip(name, each.name) or is_short_for(name, each.name)]
    )


def listed(elements: Sequence[Element]) -> str:
    """The first few names, for a note."""
    names = [repr(each.name if isinstance(each, Device) else each.id) for each in elements[:3]]
    if len(elements) > len(names):
        names.append(f"{len(elements) - len(names):,} more")
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def subject_of(element: Element) -> Subject:
    if isinstance(element, Device):
        return Subject(device=element.name)
    return Subject(element.a.name, element.b.name, element.a_port, element.b_port, element.id)


def anchors_of(graph: Graph, subject: Subject) -> Iterator[object]:
    """What a subject finds can change only with an element that has one of these among its `anchors_at`."""
    labels = graph.claims.named("label", subject.link) if subject.link else ()
    for each in (subject, *(claim.says.subject for claim in labels)):
        if each.link is not None:
            yield each.link
        if each.a is not None:
            yield each.a, each.b
            if each.a_port or each.b_port:
                yield from (("bundles", each.a, None), ("bundles", each.b, None))
        if each.device is not None:
            yield (each.device,)


def anchors_at(element: Element) -> tuple[object, ...]:
    if isinstance(element, Device):
        return ((element.name,),)
    return element.id, (element.a.name, element.b.name), (element.a.name,), (element.b.name,)


def _sorted(links: Iterable[Link]) -> list[Link]:
    return sorted(set(links), key=lambda link: link.id)
