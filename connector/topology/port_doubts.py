"""Doubts about ports: when they are raised, and what ends them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from connector.doubts import KINDS
from connector.events import Event
from connector.ports import port_key
from connector.topology.claims import Subject
from connector.topology.elements import Link, encode
from connector.topology.graph import Graph
from connector.topology.port_guesses import ANY, INDEXED, PortGuesses, named_port
from connector.topology.port_reports import Layer, Port, PortReports


class _Open(NamedTuple):
    """A doubt that waits on a port: for any word that it is up, or else for a layer, or all, to be so."""

    kind: str
    about: str
    ends_on_any: bool = False
    layer: str | None = None
    neighbour: str = ""


class PortDoubts:
    def __init__(self, graph: Graph, reports: PortReports) -> None:
        self._graph = graph
        self._reports = reports
        self._guesses = PortGuesses(graph, reports)
        self._open: dict[Port, set[_Open]] = {}

    def restore(self, key: list[str], value: list[Any]) -> None:
        self._open[key[1], key[2]] = {_Open(*each) for each in value}

    def unread(self, event: Event, ts: int) -> None:
        """A record that was not understood is a doubt for each of the topology's ports that it may name."""
        assert event.device is not None
        assert event.port is not None
        kind = event.kind if event.kind in KINDS else "unread"
        note = event.note or KINDS[kind]
        reported = (event.device, port_key(event.port))
        if event.port.startswith(INDEXED):
            links = [
                link for port in self._guesses.listed(event.device, ANY) for link in self._reports.links(port)
            ]
            self._raise([reported], _Open(kind, f"{event.device}:{event.port}", True), note, ts, links)
            return
        # A replacement of all interfaces deletes them and reports them at one instant.
        newer = ts if event.port == ANY else ts + 1
        for port in self._guesses.listed(event.device, event.port):
            ups = (
                report.ts
                for each in (port, reported)
                for report in self._reports.at(each).values()
                if report.state == "up"
            )
            if max(ups, default=-1) < newer and not (kind == "unread" and self._reports.is_down(port)):
                links = self._reports.links(port)
                waits_on = [port] if ANY in (event.device, event.port) else [port, reported]
                self._raise(waits_on, _Open(kind, named_port(port, links), True), note, ts, links)

    def unplaced(self, event: Event, port: Port, ts: int) -> None:
        """A failure of a port that has no link."""
        if guess := self._guesses.unplaced(event, ts):
            self._raise(
                [port], _Open(guess.kind, f"{event.device}:{event.port}"), guess.note, ts, guess.links
            )

    def lost_neighbour(self, port: Port, layer: Layer, suspects: list[Link], ts: int) -> None:
        if suspects:
            about = f"{layer.neighbour} on {named_port(port, self._reports.links(port))} ({layer.name})"
            note = (
                "a neighbour was lost on a LAN, and its link is not known; "
                f"name it with --alias {layer.neighbour}=DEVICE, and give its port in the topology"
            )
            self._raise([port], _Open("ambiguous", about, False, *layer), note, ts, suspects)

    def member_heard(self, port: Port, ts: int) -> None:
        """The members of a bundle are unknown no longer."""
        for bundle in self._graph.bundles.of(*port):
            waiting = self._open.get((port[0], bundle), ())
            self._end((port[0], bundle), {each for each in waiting if each.kind == "unclear"}, ts)

    def heard_up(self, port: Port, ts: int, is_whole_port: bool) -> None:
        if port not in self._open:
            return
        down = {layer for layer, report in self._reports.at(port).items() if report.state == "down"}

        def is_over(doubt: _Open) -> bool:
            if doubt.ends_on_any:
                return is_whole_port
            return not down if doubt.layer is None else (doubt.layer, doubt.neighbour) not in down

        self._end(port, set(filter(is_over, self._open[port])), ts)

    def _raise(self, ports: Iterable[Port], doubt: _Open, note: str, ts: int, links: list[Link]) -> None:
        suspects = [_subject(link) for link in sorted(links, key=lambda link: link.id)]
        if suspects and self._graph.doubts.add(
            doubt.kind, doubt.about, f"{doubt.about}: {note}", ts, "out", *suspects
        ):
            for port in ports:
                self._keep(port, self._open.get(port, set()) | {doubt})

    def _end(self, port: Port, doubts: set[_Open], ts: int) -> None:
        for kind, about, *_ in doubts:
            self._graph.doubts.end(kind, about, ts)
        # A late word ends nothing that is newer.
        if ended := {each for each in doubts if not self._graph.doubts.holds(each.kind, each.about)}:
            self._keep(port, self._open[port] - ended)

    def _keep(self, port: Port, doubts: set[_Open]) -> None:
        if doubts:
            self._open[port] = doubts
        else:
            del self._open[port]
        self._graph.changes.state[encode("port_doubt", *port)] = (
            encode(*sorted(doubts, key=repr)) if doubts else None
        )


def _subject(link: Link) -> Subject:
    """By its ports if it has any, so that it stays a suspect when an inventory gives it another id."""
    if link.a_port or link.b_port:
        return Subject(link.a.name, link.b.name, link.a_port, link.b_port)
    return Subject(link=link.id)
