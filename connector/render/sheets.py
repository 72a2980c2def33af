"""Pages with no script: a result's text, beside a map with links picked out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib.resources import files
from itertools import pairwise
from typing import NamedTuple

from connector.analysis.baseline import Baseline
from connector.analysis.hardening import Remedy
from connector.analysis.proof import Proof
from connector.logs import printable
from connector.render.page.layout import Point, lay_out
from connector.render.proof import proof_lines
from connector.render.remedy import remedy_lines

_SIZE, _MARGIN = 1000, 60
_MOST_NAMES = 70


class Mark(NamedTuple):
    a: str
    b: str
    title: str


def text_page(title: str, lines: Iterable[str], warnings: Iterable[str] = (), figure: str = "") -> str:
    text = "\n".join([*lines, *(f"Warning: {printable(warning)}" for warning in warnings)]).strip("\n")
    title, style = _text(title), (files("connector.render.page") / "sheet.css").read_text("utf-8")
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>'
        f"<style>{style}</style></head>\n<body><h1>{title}</h1>"
        f"<main><pre>{escape(text)}</pre>{figure}</main></body></html>\n"
    )


def remedy_page(remedy: Remedy, positions: Mapping[str, Point | None], warnings: Iterable[str]) -> str:
    marks = [
        Mark(link.a, link.b, f"new link {link.a} - {link.b}: protects {link.protects:,}")
        for link in remedy.links
    ]
    figure = _map(remedy.baseline, positions, marks, "New links are thick and dashed.")
    title = f"New links for {' and '.join(each.flag for each in remedy.requirements)}"
    return text_page(title, remedy_lines(remedy), warnings, figure)


def proof_page(proof: Proof, positions: Mapping[str, Point | None], warnings: Iterable[str]) -> str:
    marks = [
        Mark(a, b, link)
        for devices, links in proof.vertex_paths
        for (a, b), link in zip(pairwise(devices), links, strict=True)
    ]
    figure = _map(proof.baseline, positions, marks, "The paths that share no device are thick and dashed.")
    return text_page(f"Paths from {proof.a} to {proof.b or 'the core'}", proof_lines(proof), warnings, figure)


def _text(text: str) -> str:
    return escape(printable(text))


def _map(
    baseline: Baseline, positions: Mapping[str, Point | None], marks: Sequence[Mark], legend: str
) -> str:
    names = [device.name for device in baseline.devices]
    ends = [(link.a.vertex, link.b.vertex) for link in baseline.graph.by_slot]
    points = (lay_out([positions.get(name) for name in names], ends) * _SIZE).round(1)
    width, height = points.max(axis=0) + 2 * _MARGIN
    shapes = _shapes(baseline, dict(zip(names, points.tolist(), strict=True)), marks)
    legend += " Squares are the core." * bool(baseline.core)
    return (
        f'<figure><svg role="img" viewBox="{-_MARGIN} {-_MARGIN} {width:g} {height:g}">'
        f"{''.join(shapes)}</svg><figcaption>{legend}</figcaption></figure>"
    )


def _shapes(
    baseline: Baseline, points: Mapping[str, Sequence[float]], marks: Sequence[Mark]
) -> Iterator[str]:
    for link in baseline.graph.by_slot:
        (x1, y1), (x2, y2) = points[link.a.name], points[link.b.name]
        state, title = "up" if link.up else "down", f"<title>{_text(link.id)}</title>"
        yield f'<line class="{state}" x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}">{title}</line>'
    for a, b, title in marks:
        (x1, y1), (x2, y2) = points[a], points[b]
        # Bent, so that it does not hide a link or a device that lies on its way.
        bend = f"{(x1 + x2) / 2 + (y2 - y1) / 8:.1f} {(y1 + y2) / 2 - (x2 - x1) / 8:.1f}"
        yield f'<path d="M{x1} {y1} Q{bend} {x2} {y2}"><title>{_text(title)}</title></path>'
    marked = {end for mark in marks for end in mark[:2]}
    for name, (x, y) in points.items():
        title = f"<title>{_text(name)}</title>"
        if name in baseline.core:
            yield f'<rect x="{x - 7:.1f}" y="{y - 7:.1f}" width="14" height="14">{title}</rect>'
        else:
            kind, radius = ("marked", 5) if name in marked else ("plain", 3)
            yield f'<circle class="{kind}" cx="{x}" cy="{y}" r="{radius}">{title}</circle>'
    named = points if len(points) <= _MOST_NAMES else marked if len(marked) <= _MOST_NAMES else ()
    for name in sorted(named):
        yield f'<text x="{points[name][0]}" y="{points[name][1] - 11:.1f}">{_text(name)}</text>'
