"""Gives adjacencies their links in the graph, with the groups and the doubts that go with them."""

from connector.events import LinkSpec
from connector.topology.claims import Subject
from connector.topology.declarations import Inventories
from connector.topology.elements import NEVER, Link, oriented
from connector.topology.graph import Graph
from connector.topology.routing_adjacencies import CABLE, Adjacency, State, links_up

SOURCE = "routing"


class LinkDriver:
    def __init__(self, graph: Graph, inventories: Inventories) -> None:
        self._graph = graph
        self._inventories = inventories

    def drive(
        self, a: str, b: str, adjacencies: list[Adjacency], states: dict[Adjacency, State], at: int
    ) -> None:
        """Set the links between two devices. Adjacencies that have no state get none."""
        graph, ends = self._graph, oriented(a, None, b, None)
        between = {link.id for link in graph.links_between(ends.a, ends.b)}
        up = links_up(states)
        freed = [
            self._release(each, at)
            for each in adjacencies
            if each.link is not None
            and (each.link not in between or each not in states or (states[each].views and each not in up))
        ]
        for adjacency in [each for each in up if each.link is None]:
            # What is down under one description and up under another is the same cable.
            for other in states:
                if (
                    other.link
                    and other not in up
                    and (other.style != adjacency.style or other.style == CABLE)
                ):
                    freed.append(self._release(other, at))
                    break
        has_one_style = len({each.style for each in states}) == 1
        for adjacency in [*up, *(each for each, state in states.items() if not state.views)]:
            if adjacency.link is None and (adjacency in up or (has_one_style and adjacency.style != CABLE)):
                self._bind(a, b, adjacency, adjacencies, ends)
            if adjacency.link is not None:
                graph.set_link(graph.links[adjacency.link], adjacency in up, at)
        for adjacency in up:
            # With one link, every description is of it.
            described = states.values() if len(up) == 1 else [states[adjacency]]
            groups = {group for state in described if state.views for group in state.groups}
            self._set_groups(adjacency, sorted(groups), at)
        for adjacency, state in states.items():
            self._set_doubt(adjacency, state.is_unsure and adjacency in up, at)
        driven = {each.link for each in adjacencies}
        for link_id in freed:
            link = graph.links.get(link_id)
            if link is not None and link_id not in driven and link.declared == NEVER:
                graph.remove_link(link, at)
        # Left up, an inventory's other links would outlive every withdrawal between these routers.
        for link in self._spare_links(adjacencies, ends):
            graph.set_link(link, False, at)

    def _release(self, adjacency: Adjacency, at: int) -> str:
        self._set_groups(adjacency, [], at)
        self._set_doubt(adjacency, False, at)
        link_id, adjacency.link = adjacency.link, None
        return link_id or ""

    def _spare_links(self, adjacencies: list[Adjacency], ends: LinkSpec) -> list[Link]:
        """The links between two routers that no adjacency drives."""
        driven = {each.link for each in adjacencies}
        return [link for link in self._graph.links_between(ends.a, ends.b) if link.id not in driven]

    def _bind(
        self, a: str, b: str, adjacency: Adjacency, adjacencies: list[Adjacency], ends: LinkSpec
    ) -> None:
        """Give an adjacency a link: one that an inventory knows by its ports if there is one to spare."""
        graph = self._graph
        if spare := self._spare_links(adjacencies, ends):
            link = min(spare, key=lambda link: (link.declared == NEVER, link.id))
        else:
            addressed = oriented(a, adjacency.a_port, b, adjacency.b_port)
            link = graph.add_link(
                graph.free_id(ends if adjacency.style == CABLE else addressed), ends, False, False
            )
            self._inventories.count_if_unlisted(link)
        adjacency.link = link.id

    def _set_groups(self, adjacency: Adjacency, groups: list[str], at: int) -> None:
        for group in sorted({*groups} ^ {*adjacency.groups}):
            self._graph.claims.set_risk(group, Subject(link=adjacency.link), group in groups, SOURCE, at)
        adjacency.groups = groups

    def _set_doubt(self, adjacency: Adjacency, is_doubted: bool, at: int) -> None:
        link_id = adjacency.link or ""
        if is_doubted and not adjacency.is_doubted:
            note = (
                f"{link_id} is both advertised and withdrawn, by two live exporters or at one instant, and "
                "is taken to be up; reset the BMP sessions to hear it afresh"
            )
            self._graph.doubts.add("conflict", link_id, note, at, "out", Subject(link=link_id))
        elif adjacency.is_doubted and not is_doubted:
            self._graph.doubts.end("conflict", link_id, at)
        adjacency.is_doubted = is_doubted
