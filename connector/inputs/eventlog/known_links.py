"""The links that files establish, against which their other rows are checked."""

from connector.events import Event, LinkSpec
from connector.ports import parent_port, port_key

End = tuple[str, str]  # a device, and the key of a port


class KnownLinks:
    """The links of one network, to be found by id, by label, or by their devices and known ports."""

    def __init__(self) -> None:
        self.devices: set[str] = set()
        self.since: dict[LinkSpec, int] = {}
        self._seen: set[LinkSpec] = set()
        self._by_id: dict[str, LinkSpec] = {}
        self._by_label: dict[str, dict[LinkSpec, None]] = {}
        self._bundles: dict[End, End] = {}  # by member
        self._between: dict[frozenset[str], list[LinkSpec]] = {}

    def add(self, event: Event, ts: int) -> None:
        if event.a is None or event.b is None:
            return
        link = LinkSpec(event.a, event.b, event.a_port, event.b_port, event.link)
        if link not in self._seen and not self.matches(event, loosely=event.link is None):
            self.since[link] = ts
            self.devices |= {link.a, link.b}
            self._by_id[link.link or link.derived_id()] = link
            self._between.setdefault(frozenset((link.a, link.b)), []).append(link)
        self._seen.add(link)

    def add_fact(self, fact: Event) -> None:
        """Learn a label or a bundle. The links come first."""
        if fact.type == "link_labelled" and fact.name:
            self._by_label.setdefault(fact.name, {}).update(dict.fromkeys(self.matches(fact, loosely=True)))
        elif fact.type == "port_bundled" and fact.device and fact.port and fact.name:
            self._bundles[fact.device, port_key(fact.port)] = fact.device, port_key(fact.name)

    def matches(self, event: Event, *, loosely: bool = False) -> list[LinkSpec]:
        """`loosely` lets ports or an id fit a link that has none of its own."""
        if event.link in self._by_id:
            return [self._by_id[event.link]]
        given = _ends(event)
        between = self._links_between(event)
        found = [
            link for link in between if given <= _ends(link) and not (event.link and (link.link or not given))
        ]
        if loosely and not found:
            return [link for link in between if _ends(link) <= given and not (event.link and link.link)]
        return found

    def labelled(self, event: Event) -> list[LinkSpec]:
        """The links of the circuit or cable that the event names; those between its devices, if any are."""
        links = list(self._by_label.get(event.link or "", ()))
        return [link for link in links if {link.a, link.b} == {event.a, event.b}] or links

    def by_ends(self, event: Event) -> list[LinkSpec]:
        """The links that fit the event's devices and ports, whatever its id. A subinterface is its port."""
        given = _ends(event)
        under = _ends(event, parents=True)
        between = self._links_between(event)
        return (
            [link for link in between if given <= _ends(link)]
            or [link for link in between if under <= _ends(link)]
            or [link for link in between if _ends(link) <= given or _ends(link) <= under]
        )

    def members(self, event: Event) -> list[LinkSpec]:
        """The links between the event's devices that are in a bundle which it names as a port."""
        named = _ends(event) | _ends(event, parents=True)
        return [
            link
            for link in self._links_between(event)
            if any(self._bundles.get(end) in named for end in _ends(link))
        ]

    def _links_between(self, event: Event) -> list[LinkSpec]:
        return self._between.get(frozenset((event.a, event.b)), []) if event.a and event.b else []


def _ends(link: LinkSpec | Event, *, parents: bool = False) -> set[End]:
    return {
        (device, port_key((parents and parent_port(port)) or port))
        for device, port in ((link.a, link.a_port), (link.b, link.b_port))
        if device and port
    }


def subject_name(event: Event) -> str:
    if event.a and event.b:
        return event.link or LinkSpec(event.a, event.b, event.a_port, event.b_port).derived_id()
    return event.link or ":".join(filter(None, (event.device, event.port)))


def subject_fields(event: Event) -> dict[str, str | None]:
    return {name: getattr(event, name) for name in ("a", "a_port", "b", "b_port", "link", "device", "port")}
