"""The links that files establish, against which their other rows are checked."""

import re
from fnmatch import fnmatchcase
from functools import cached_property

from connector.events import Event, LinkSpec
from connector.ports import parent_port, port_key
from connector.spelling import label_likeness

End = tuple[str, str]  # a device, and the key of a port
Fields = dict[str, str | None]

_BETWEEN_NAMES = re.compile(r"(\W+|_+)")
_SUFFIX = re.compile(r"(?<=\d\d)(?:\W?[A-Za-z]{1,3}|\.0)$")
_TCP_PORT = re.compile(r"\d{3,5}")
_LONGEST_NAME = 6  # in words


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
        given = ends_of(event)
        between = self._links_between(event)
        found = [
            link
            for link in between
            if given <= ends_of(link) and not (event.link and (link.link or not given))
        ]
        if loosely and not found:
            return [link for link in between if ends_of(link) <= given and not (event.link and link.link)]
        return found

    def labelled(self, event: Event) -> list[LinkSpec]:
        """The links of the circuit or cable that the event names; those between its devices, if any are."""
        links = list(self._by_label.get(event.link or "", ()))
        return [link for link in links if {link.a, link.b} == {event.a, event.b}] or links

    def by_ends(self, event: Event) -> list[LinkSpec]:
        """The links that fit the event's devices and ports, whatever its id. A subinterface is its port."""
        given = ends_of(event)
        under = ends_of(event, parents=True)
        between = self._links_between(event)
        return (
            [link for link in between if given <= ends_of(link)]
            or [link for link in between if under <= ends_of(link)]
            or [link for link in between if ends_of(link) <= given or ends_of(link) <= under]
        )

    def members(self, event: Event) -> list[LinkSpec]:
        """The links between the event's devices that are in a bundle which it names as a port."""
        named = ends_of(event) | ends_of(event, parents=True)
        return [
            link
            for link in self._links_between(event)
            if any(self._bundles.get(end) in named for end in ends_of(link))
        ]

    @cached_property
    def has_names(self) -> bool:
        """Whether any link has an id or a label of its own."""
        return bool(self._by_label) or any(link.link for link in self.since)

    def resembled(self, cell: str) -> list[Fields]:
        """What a cell that is no name may mean: an id spelt otherwise, a device, a port, or two neighbours.

        Ask only once every link is added.
        """
        if meant := self._by_likeness.get(label_likeness(cell)):
            return meant
        device, _, port = cell.partition(":")
        if port and device in self.devices and "--" not in port:
            # A monitor writes its target's TCP port there.
            return [{"device": device} if _TCP_PORT.fullmatch(port) else {"device": device, "port": port}]
        if "*" in cell:
            return [{"device": name} for name in sorted(self.devices) if fnmatchcase(name, cell)]
        words = _BETWEEN_NAMES.split(cell.casefold())[:99]
        runs = (words[at : at + 2 * n + 1] for at in range(0, len(words), 2) for n in range(_LONGEST_NAME))
        named = sorted({name for run in runs for name in self._by_folded_name.get("".join(run), ())})
        pairs = [(a, b) for a in named for b in named if a < b and frozenset((a, b)) in self._between]
        # A carrier adds a leg or a suffix to a circuit's id.
        stem = self._by_likeness.get(label_likeness(_SUFFIX.sub("", cell)), [])
        return [{"a": a, "b": b} for a, b in pairs] or [each for each in stem if "device" not in each]

    @cached_property
    def _by_folded_name(self) -> dict[str, list[str]]:
        names: dict[str, list[str]] = {}
        for name in self.devices:
            if not name.isdecimal():
                names.setdefault(name.casefold(), []).append(name)
        return names

    @cached_property
    def _by_likeness(self) -> dict[str, list[Fields]]:
        alike: dict[str, list[Fields]] = {}
        for name in sorted(self.devices):
            alike.setdefault(label_likeness(name), []).append({"device": name})
        ids = [(link.link, link) for link in self.since if link.link]
        for name, link in (*ids, *((name, link) for name, its in self._by_label.items() for link in its)):
            # Carriers often quote a circuit by its number alone.
            number = re.fullmatch(r"\D+(\d{3,})", name)
            for form in {name, number[1] if number else name}:
                alike.setdefault(label_likeness(form), []).append(link._asdict())
        return alike

    def _links_between(self, event: Event) -> list[LinkSpec]:
        return self._between.get(frozenset((event.a, event.b)), []) if event.a and event.b else []


def ends_of(link: LinkSpec | Event, *, parents: bool = False) -> set[End]:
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
