"""The audit as one HTML page that needs nothing else: no server, no network, no other file."""

import base64
import hashlib
import html
import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from string import Template

from connector.analysis.audit import Audit
from connector.analysis.requirements import Check
from connector.logs import printable
from connector.render.page.data import page_data
from connector.render.page.layout import Point
from connector.render.summary import summary_lines, warnings_of
from connector.render.violations import check_result

_SCRIPTS = ("format.js", "timeline.js", "map.js", "tables.js", "page.js")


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
    style = (folder / "page.css").read_text("utf-8")
    script = '"use strict";\n' + "\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS)
    data = json.dumps(page_data(audit, checks, links_only, coordinates or {}), separators=(",", ":"))
    plain = list(map(check_result, checks))
    plain += [*warnings_of(audit), *summary_lines(audit, links_only=links_only)]
    return Template((folder / "page.html").read_text("utf-8")).substitute(
        title=html.escape(printable(title)),
        policy=f"default-src 'none'; style-src '{_digest(style)}'; script-src '{_digest(script)}'",
        style=style,
        plain=html.escape("\n".join(map(printable, plain))),
        data=data.replace("<", "\\u003c"),
        script=script,
    )


def _digest(source: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
