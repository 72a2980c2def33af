"""Which link does an event mean?

In doubt, two reports are taken for one link: counting a link twice would invent redundancy.
No choice here depends on the order in which links were added, because a restart loses that order.
"""

from connector.errors import InputError
from connector.events import Event, LinkSpec
from connector.ports import port_key
from connector.topology.elements import NEVER, Link, Tombstone, oriented
from connector.topology.graph import Graph

_MISMATCH = -1


def spec_of(event: Event) -> LinkSpec | None:
    """The ends that a link event names, oriented. None if it gives only an id."""
    if event.a is None or event.b is None:
        return None
    return oriented(event.a, event.a_port, event.b, event.b_port, event.link)


def ports_confirmed(spec: LinkSpec, known: Link | Tombstone) -> int:
    """How many ports the two agree on, or -1 if they differ on one. A port left out agrees with any."""
    confirmed = 0
    for given, port in ((spec.a_port, known.a_port), (spec.b_port, known.b_port)):
        if given and port:
            if given != port and port_key(given) != port_key(port):
                return _MISMATCH
            confirmed += 1
    return confirmed


def ports_given(spec: LinkSpec) -> int:
    return bool(spec.a_port) + bool(spec.b_port)


def best_fits(graph: Graph, spec: LinkSpec) -> tuple[int, list[Link]]:
    """The links that agree best with these ends, and on how many ports."""
    scores = [(ports_confirmed(spec, link), link) for link in graph.links_between(spec.a, spec.b)]
    best = max((score for score, _ in scores), default=_MISMATCH)
    return best, [link for score, link in scores if score == best != _MISMATCH]


def find_link(graph: Graph, spec: LinkSpec | None, link_id: str | None) -> Link | None:
    """The link with this id or, without one, these ends. InputError if they fit several."""
    if link_id is not None:
        return graph.links.get(link_id)
    assert spec is not None
    confirmed, links = best_fits(graph, spec)
    if len(links) > 1 and confirmed == ports_given(spec):
        raise InputError(
            f"ambiguous: {len(links)} links join {spec.a!r} and {spec.b!r}; name one by its ports or its id"
        )
    # Several can remain only if their ports are unknown. They are then alike but for their state.
    return min(links, key=lambda link: (not link.up, link.id), default=None)


def find_tombstone(graph: Graph, spec: LinkSpec | None, link_id: str | None) -> Tombstone | None:
    """The removed link with this id or, without one, the one that fits these ends best."""
    if link_id is not None:
        return graph.tombstones.get(link_id)
    assert spec is not None
    fits = [
        (confirmed, tombstone.updated, tombstone.id)
        for tombstone in graph.tombstones_between(spec.a, spec.b)
        if (confirmed := ports_confirmed(spec, tombstone)) != _MISMATCH
    ]
    return graph.tombstones[max(fits)[2]] if fits else None


def find_predecessor(graph: Graph, spec: LinkSpec, inventory: int | None) -> Link | None:
    """The link that a new id is just another name for. `inventory` is the time of the one that brings it."""

    def is_same(link: Link) -> bool:
        confirmed = ports_confirmed(spec, link)
        if inventory is None:
            return confirmed == 2 and not link.named
        if link.declared == NEVER and not link.named:
            return confirmed != _MISMATCH
        # A link without an id was known by its ends alone, so agreeing with all of those is enough.
        needed = 2 if link.named else bool(link.a_port) + bool(link.b_port)
        return confirmed == needed and link.declared < inventory

    candidates = filter(is_same, graph.links_between(spec.a, spec.b))
    return min(candidates, key=lambda link: (-ports_confirmed(spec, link), link.id), default=None)


def has_ends(link: Link, spec: LinkSpec) -> bool:
    return link.a.name == spec.a and link.b.name == spec.b


def create_link(graph: Graph, spec: LinkSpec, up: bool, ts: int, inventory: bool = False) -> Link:
    """Add the link that no existing one stands for. One that it replaces hands on its state."""
    if spec.link is None:
        return graph.add_link(graph.free_id(spec), spec, False, up)
    if (moved := graph.links.get(spec.link)) is not None:
        if not moved.named:
            raise InputError(
                f"{moved.id!r} is the id derived for a link between {moved.a.name!r} and {moved.b.name!r}; "
                "give this link another"
            )
        up = up and (moved.up or not inventory)
        graph.remove_link(moved, ts)
    predecessor = find_predecessor(graph, spec, ts if inventory else None)
    if predecessor is None:
        return graph.add_link(spec.link, spec, True, up)
    spec = spec._replace(a_port=spec.a_port or predecessor.a_port, b_port=spec.b_port or predecessor.b_port)
    link = graph.add_link(spec.link or "", spec, True, predecessor.up)
    link.updated, link.declared = predecessor.updated, predecessor.declared
    predecessor.declared = NEVER
    graph.remove_link(predecessor, NEVER)
    return link


def is_removed_since(graph: Graph, spec: LinkSpec, ts: int) -> bool:
    """Whether a device at either end was removed after this time."""
    ends = (graph.devices.get(spec.a), graph.devices.get(spec.b))
    return any(end is not None and not end.present and end.updated > ts for end in ends)
