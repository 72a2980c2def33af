"""A network as a still SVG map, with paths, a cut or new links picked out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from html import escape

import numpy as np

from connector.analysis.baseline import Baseline
from connector.logs import printable
from connector.render.page.layout import Point, lay_out
from connector.topology import Link

_SIZE, _MARGIN = 800, 45
_MOST_NAMES = 120
_LETTER, _LINE = 7.8, 15  # the room that a label takes
_LEAST_BEND, _PARALLEL_GAP = 14, 4
# In the order of the legend. Each is a class of the style sheet.
_MEANINGS = {
    "new": "new link",
    **{f"route-{number}": f"path {number + 1}" for number in range(3)},
    "cut": "cut",
    "down": "down",
    "host": "does not forward",
    "core": "core",
}


def as_text(text: str) -> str:
    return escape(printable(text))


class Drawing:
    def __init__(self, baseline: Baseline, positions: Mapping[str, Point | None]) -> None:
        self._baseline = baseline
        self._positions = positions
        self._new: list[tuple[str, str, str]] = []
        self._links: list[tuple[str, Link]] = []
        self._marked: dict[str, str] = {}  # each device's class, in the order in which they get a label
        self._used: set[str] = set()
        self._points: dict[str, Point] = {}

    def ends(self, devices: Iterable[str]) -> None:
        self._marked.update(dict.fromkeys(devices, "end"))

    def new_link(self, a: str, b: str, title: str) -> None:
        self._new.append((a, b, title))
        self._marked.update({a: "new", b: "new"})

    def cut(self, links: Iterable[str], devices: Iterable[str]) -> None:
        self._marked.update(dict.fromkeys(devices, "cut"))
        self._mark("cut", links)

    def route(self, number: int, links: Iterable[str]) -> None:
        self._mark(f"route-{number}", links)

    def _mark(self, kind: str, links: Iterable[str]) -> None:
        for link in (self._baseline.graph.links[name] for name in links):
            self._links.append((kind, link))
            for end in (link.a, link.b):
                self._marked.setdefault(end.name, "passed")

    def figure(self, is_close: bool = False) -> str:
        """`is_close` crops a large map to what is marked."""
        width, height = self._place(is_close)
        shapes = "".join((*self._lines(), *self._devices(), *self._labels(width, height)))
        legend = "".join(
            f'<span><i class="{kind}"></i>{meaning}</span>'
            for kind, meaning in _MEANINGS.items()
            if kind in self._used
        )
        return (
            f'<figure><svg role="img" aria-label="The network" viewBox="0 0 {width:g} {height:g}">'
            f"{shapes}</svg><figcaption>{legend}</figcaption></figure>"
        )

    def _place(self, is_close: bool) -> tuple[float, float]:
        baseline = self._baseline
        names = [device.name for device in baseline.devices]
        ends = [(link.a.vertex, link.b.vertex) for link in baseline.graph.by_slot]
        core = [vertex for vertex in baseline.core_vertices if vertex < len(names)]
        devices = baseline.graph.devices
        planned = [(devices[a].vertex, devices[b].vertex) for a, b, _ in self._new]
        points = lay_out([self._positions.get(name) for name in names], ends, core, planned)
        low, high = np.zeros(2), points.max(axis=0, initial=0)
        if is_close and len(names) > _MOST_NAMES and self._marked:
            marked = points[[name in self._marked for name in names]]
            low, high = np.maximum(marked.min(axis=0) - 0.08, 0), np.minimum(marked.max(axis=0) + 0.08, high)
        scale = _SIZE / ((high - low).max() or 1)
        placed = ((points - low) * scale + _MARGIN).round(1).tolist()
        self._points = {name: (x, y) for name, (x, y) in zip(names, placed, strict=True)}
        width, height = ((high - low) * scale + 2 * _MARGIN).round().tolist()
        return width, height

    def _shape(self, tag: str, kind: str, place: str, title: str) -> str:
        self._used.add(kind)
        return f'<{tag} class="{kind}" {place}><title>{as_text(title)}</title></{tag}>'

    def _lines(self) -> Iterator[str]:
        graph = self._baseline.graph
        plain = [("up" if graph.usable[link.slot] else "down", link) for link in graph.by_slot]
        ranks: defaultdict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        for kind, link in (*plain, *self._links):
            (x1, y1), (x2, y2) = self._points[link.a.name], self._points[link.b.name]
            # Parallel links lie to either side of the first.
            parallel = ranks[link.a.name, link.b.name]
            rank = parallel.setdefault(link.id, len(parallel))
            shift = (-1) ** rank * math.ceil(rank / 2) * _PARALLEL_GAP / (math.hypot(x2 - x1, y2 - y1) or 1)
            dx, dy = (y2 - y1) * shift, (x1 - x2) * shift
            place = f'x1="{x1 + dx:.1f}" y1="{y1 + dy:.1f}" x2="{x2 + dx:.1f}" y2="{y2 + dy:.1f}"'
            yield self._shape("line", kind, place, link.id)
        for a, b, title in self._new:
            (x1, y1), (x2, y2) = self._points[a], self._points[b]
            # Bent, so that it does not hide a link or a device that lies on its way.
            bend = max(1 / 8, _LEAST_BEND / (math.hypot(x2 - x1, y2 - y1) or 1))
            middle = f"{(x1 + x2) / 2 + (y2 - y1) * bend:.1f} {(y1 + y2) / 2 - (x2 - x1) * bend:.1f}"
            yield self._shape("path", "new", f'd="M{x1} {y1} Q{middle} {x2} {y2}"', title)

    def _devices(self) -> Iterator[str]:
        small = 3 if len(self._points) <= _MOST_NAMES else 2
        for device in sorted(self._baseline.devices, key=lambda device: device.name in self._marked):
            name, (x, y) = device.name, self._points[device.name]
            kind = "down" if not device.up else "plain" if device.transit else "host"
            yield self._shape("circle", kind, f'cx="{x}" cy="{y}" r="{small + (kind != "plain")}"', name)
            if name in self._baseline.core:
                yield self._shape(
                    "rect", "core", f'x="{x - 8:.1f}" y="{y - 8:.1f}" width="16" height="16"', name
                )
            if (mark := self._marked.get(name)) == "cut":
                corners = f"{x - 9:.1f},{y} {x},{y - 9:.1f} {x + 9:.1f},{y} {x},{y + 9:.1f}"
                yield self._shape("polygon", mark, f'points="{corners}"', name)
            elif mark in ("end", "new"):
                yield self._shape("circle", mark, f'cx="{x}" cy="{y}" r="{10 if mark == "end" else 4}"', name)

    def _labels(self, width: float, height: float) -> Iterator[str]:
        """The marked devices first, each where it covers no earlier label or mark."""
        in_sight = [name for name, (x, y) in self._points.items() if 0 <= x <= width and 0 <= y <= height]
        first = [
            name for name in dict.fromkeys([*self._marked, *self._baseline.core]) if name in self._points
        ]
        names = dict.fromkeys(first + in_sight * (len(in_sight) <= _MOST_NAMES))
        names = dict.fromkeys(list(names)[: 2 * _MOST_NAMES])
        taken = [(x - 4, y - 4, x + 4, y + 4) for x, y in map(self._points.__getitem__, names)]
        for name in names:
            (x, y), wide = self._points[name], len(printable(name)) * _LETTER
            gap = 12 if self._marked.get(name) in ("end", "cut") or name in self._baseline.core else 6
            above, below = (x - wide / 2, y - gap - _LINE), (x - wide / 2, y + gap)
            for left, top in (above, (x + gap, y - _LINE / 2), (x - gap - wide, y - _LINE / 2), below):
                right, bottom = left + wide, top + _LINE
                if 0 <= left <= width - wide and not any(
                    left < box[2] and box[0] < right and top < box[3] and box[1] < bottom for box in taken
                ):
                    taken.append((left, top, right, bottom))
                    kind = "strong" if name in self._marked else "plain"
                    place = f'x="{left + wide / 2:.1f}" y="{bottom - 3:.1f}"'
                    yield f'<text class="{kind}" {place}>{as_text(name)}</text>'
                    break
