"""The audit as one HTML page that needs nothing else: no server, no network, no other file."""

import base64
import hashlib
import html
import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from string import Template

from connector.analysis.audit import Audit
from connector.analysis.findings import Findings
from connector.analysis.requirements import Check
from connector.logs import printable
from connector.render.page.data import PageData
from connector.render.page.layout import Point
from connector.render.summary import mismatch_warnings, summarize
from connector.render.violations import check_result

_SCRIPTS = (
    "format.js",
    "timeline.js",
    "states.js",
    "paths.js",
    "map.js",
    "scenes.js",
    "tables.js",
    "findings.js",
    "page.js",
)


def render_page(
    audit: Audit,
    *,
    title: str = "Connectivity audit",
    checks: Sequence[Check] = (),
    links_only: bool = False,
    coordinates: Mapping[str, Point | None] | None = None,
) -> str:
    """Draw an audit that was made with `trace`. `coordinates` are devices' (longitude, latitude).

    Names reach the page only as JSON, which the script puts into text nodes. As a second guard, the
    page's security policy lets nothing run or load but its own script and style.
    """
    folder = files(__name__)
    style = style_sheet("page.css")
    script = '"use strict";\n' + "\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS)
    findings = Findings(audit, links_only)
    data = json.dumps(PageData(audit).whole(findings, checks, coordinates or {}), separators=(",", ":"))
    plain = list(map(check_result, checks))
    plain += [*mismatch_warnings(audit), *summarize(findings)]
    return Template((folder / "page.html").read_text("utf-8")).substitute(
        title=html.escape(printable(title)),
        policy=f"default-src 'none'; style-src '{_digest(style)}'; script-src '{_digest(script)}'",
        style=style,
        plain=html.escape("\n".join(map(printable, plain))),
        data=data.replace("<", "\\u003c"),
        script=script,
    )


def style_sheet(name: str) -> str:
    return "".join((files(__name__) / each).read_text("utf-8") for each in ("colours.css", name))


def _digest(source: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
