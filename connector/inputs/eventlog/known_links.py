"""The links that files establish, against which their other rows are checked."""

from connector.events import Event, LinkSpec
from connector.ports import port_key


class KnownLinks:
    """The links of one network, to be found by id, or by their devices and whichever ports are known."""

    def __init__(self) -> None:
        self.devices: set[str] = set()
        self.since: dict[LinkSpec, int] = {}
        self._by_id: dict[str, LinkSpec] = {}
        self._between: dict[frozenset[str], list[LinkSpec]] = {}

    def add(self, event: Event) -> None:
        if event.a is None or event.b is None:
            return
        link = LinkSpec(event.a, event.b, event.a_port, event.b_port, event.link)
        if link not in self.since and not self.matches(event, loosely=event.link is None):
            self.since[link] = event.ts
            self.devices |= {link.a, link.b}
            self._by_id[link.link or link.derived_id()] = link
            self._between.setdefault(frozenset((link.a, link.b)), []).append(link)

    def matches(self, event: Event, *, loosely: bool = False) -> list[LinkSpec]:
        """`loosely` lets ports or an id fit a link that has none of its own."""
        if event.link in self._by_id:
            return [self._by_id[event.link]]
        if event.a is None or event.b is None:
            return []
        between = self._between.get(frozenset((event.a, event.b)), [])
        given = {
            (device, port_key(p)) for device, p in ((event.a, event.a_port), (event.b, event.b_port)) if p
        }
        found = [
            link for link in between if given <= _ends(link) and not (event.link and (link.link or not given))
        ]
        if loosely and not found:
            return [link for link in between if _ends(link) <= given and not (event.link and link.link)]
        return found


def _ends(link: LinkSpec) -> set[tuple[str, str]]:
    return {
        (device, port_key(port)) for device, port in ((link.a, link.a_port), (link.b, link.b_port)) if port
    }


def subject_name(event: Event) -> str:
    if event.a and event.b:
        return event.link or LinkSpec(event.a, event.b, event.a_port, event.b_port).derived_id()
    return event.link or ":".join(filter(None, (event.device, event.port)))
