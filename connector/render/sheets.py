"""Pages with no script: a result's text, beside a map with links picked out."""

from collections.abc import Iterable, Mapping
from html import escape

from connector.analysis.hardening import Remedy
from connector.analysis.proof import Proof
from connector.render.drawing import Drawing, as_text
from connector.render.page import style_sheet
from connector.render.page.layout import Point
from connector.render.proof import proof_lines
from connector.render.remedy import conclusion_lines, remedy_lines


def text_page(
    title: str, lines: Iterable[str], warnings: Iterable[str] = (), figure: str = "", lead: Iterable[str] = ()
) -> str:
    """`figure` is HTML, and all else is text. `lead` is the answer in a sentence or two."""
    title, style = as_text(title), style_sheet("sheet.css")
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    body = f"<pre>{escape(text)}</pre>" if (text := "\n".join(lines).strip("\n")) else ""
    body += "".join(
        f'<p class="warning"><strong>Warning:</strong> {as_text(warning)}</p>' for warning in warnings
    )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>'
        f"<style>{style}</style></head>\n<body><h1>{title}</h1>"
        + "".join(f'<p class="lead">{as_text(line)}</p>' for line in lead)
        + f"<main>{body and f'<section>{body}</section>'}{figure}</main></body></html>\n"
    )


def remedy_page(remedy: Remedy, positions: Mapping[str, Point | None], warnings: Iterable[str]) -> str:
    drawing = Drawing(remedy.baseline, positions)
    for link in remedy.links:
        drawing.new_link(link.a, link.b, f"new link {link.a} - {link.b}: protects {link.protects:,}")
    title = f"New links for {' and '.join(each.flag for each in remedy.requirements)}"
    lead = list(conclusion_lines(remedy))
    table = (line for line in remedy_lines(remedy) if line not in lead)
    return text_page(title, table, warnings, drawing.figure(), lead)


def proof_page(proof: Proof, positions: Mapping[str, Point | None], warnings: Iterable[str]) -> str:
    drawing, verdict = Drawing(proof.baseline, positions), proof.verdict
    drawing.ends(filter(None, (proof.a, proof.b)))
    # Of two cuts that differ in size, only the one that bounds the drawn paths is shown.
    is_wider = verdict.cut_devices and verdict.edge_connectivity > verdict.vertex_connectivity
    drawing.cut(() if is_wider else verdict.cut_links, verdict.cut_devices)
    for number, path in enumerate(proof.vertex_paths):
        drawing.route(number, path.links)
    lead, *rest = proof_lines(proof)
    title = f"Paths from {proof.a} to {proof.b or 'the core'}"
    return text_page(title, rest, warnings, drawing.figure(is_close=True), [lead])
