"""Neighbours as `show` commands print them. ntc-templates reads the vendors' layouts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from io import StringIO
from typing import Any

from connector.extras import needing
from connector.inputs.inventory.routers.capture import (
    doubt_cut_short,
    doubt_if_paged,
    prompt_of,
    screen_lines,
)
from connector.inputs.inventory.routers.neighbour_data import neighbour_of
from connector.inputs.inventory.routers.neighbours import Neighbour, NeighbourTable
from connector.inputs.text import Document, heading_key

_JUNOS, _LLDPD, _CISCO_DETAIL = "junos", "lldpd", "cisco"
# The line that marks a layout, and its templates. Vendors share layouts, so the one that reads most wins.
_LAYOUTS = [
    (re.compile(pattern), templates.split())
    for pattern, templates in {
        r"Device ID {11}Local Intf ": "cisco_ios_show_lldp_neighbors cisco_nxos_show_lldp_neighbors "
        "cisco_xr_show_lldp_neighbors",
        r"Device ID +Local Intf ": "cisco_nxos_show_lldp_neighbors cisco_xr_show_lldp_neighbors",
        r"Device[ -]ID +Local Intrfce ": "cisco_ios_show_cdp_neighbors cisco_nxos_show_cdp_neighbors",
        r"Port +Neighbor Device ID ": "arista_eos_show_lldp_neighbors",
        r"Local Interface +(Parent Interface +)?Chassis Id ": _JUNOS,
        r"Interface: +\S+, via: ": _LLDPD,
        r"Interface \S+ detected \d+ LLDP": "arista_eos_show_lldp_neighbors_detail",
        r"Local Int(erface|f): |Chassis id: ": _CISCO_DETAIL,
        r"Device ID: ?\S": "cisco_nxos_show_cdp_neighbors_detail cisco_xr_show_cdp_neighbors_detail "
        "cisco_ios_show_cdp_neighbors_detail",
        r"\S+ has \d+ neighbor": "huawei_vrp_display_lldp_neighbor",
        r"LLDP neighbor-information of port ": "hp_comware_display_lldp_neighbor-information_verbose",
    }.items()
]
_EMPTY = re.compile(r"LLDP neighbors:$|Total (?:cdp )?entries displayed ?: 0")
MARK = re.compile(
    "^[ \t]*(?:" + "|".join([*(mark.pattern for mark, _ in _LAYOUTS), _EMPTY.pattern]) + ")", re.MULTILINE
)
_TOTAL = re.compile(r"Total (?:cdp )?entries displayed ?: (\d{1,9})")
_ENTRY = re.compile(r" *(?:Device ID: ?\S|Chassis ID +: )")
_COMMAND = re.compile(r"\b(?:lldp|cdp|lldpcli|lldpctl)\b")
_JUNOS_ROW = re.compile(r"(\S+) +(?:(-|(?:ae|reth)[\d.]+) +)?(\S+) +(.*)")
_LAST_PORT = re.compile(r"(?:[A-Z][a-z]+-(?=[A-Z][a-z]))?[A-Za-z]+[ -]?\d[\d/.:]*$")
# NX-OS puts a long port on a line of its own.
_WRAPPED_PORT = re.compile(r"\n {30,}(\S+)$", re.MULTILINE)
_CISCO_KEYS = {
    **dict.fromkeys(("Local Intf", "Local Interface", "Local Port id"), "localinterface"),
    "Chassis id": "chassisid",
    "Port id": "portid",
    "Port Description": "remoteportdescription",
    "System Name": "systemname",
    "Enabled Capabilities": "capabilities",
}


@dataclass
class _Output:
    """What follows one prompt."""

    host: str | None
    command: str
    lines: list[tuple[int, str]] = field(default_factory=list)


def tables_in_text(document: Document) -> list[NeighbourTable]:
    tables = []
    for output in _outputs(document):
        layout = next(
            (
                (index, templates)
                for index, (_, text) in enumerate(output.lines)
                for mark, templates in _LAYOUTS
                if mark.match(text.lstrip())
            ),
            None,
        )
        if layout is not None:
            tables.append(NeighbourTable(output.host, _neighbours(document, output.lines, *layout)))
        elif any(_EMPTY.match(text.strip()) for _, text in output.lines):
            tables.append(NeighbourTable(output.host))
        elif _COMMAND.search(output.command) and " nei" in output.command:
            if said := next((line for line, text in output.lines if text), None):
                document.note(said, f"no neighbours were read from the output of `{output.command[:60]}`")
            tables.append(NeighbourTable(output.host, is_whole=False))
    doubt_if_paged(document)
    return tables


def _outputs(document: Document) -> Iterator[_Output]:
    output = _Output(None, "")
    for line, text in screen_lines(document):
        if prompt := prompt_of(text):
            yield output
            output = _Output(*prompt)
        # Junos prints its role in braces above each prompt.
        elif not text.startswith(("{master", "{backup", "{primary", "{secondary")):
            output.lines.append((line, text))
    yield output


def _neighbours(
    document: Document, lines: list[tuple[int, str]], start: int, templates: list[str]
) -> list[Neighbour]:
    line, heading = lines[start]
    margin = len(heading) - len(heading.lstrip())
    body = [(at, text[margin:] if text[:margin].isspace() else text) for at, text in lines[start:]]
    if templates == [_JUNOS]:
        return _junos(document, body)
    if templates == [_LLDPD]:
        return _lldpd(body)
    # NX-OS prints the summary's heading above the details too.
    if templates == [_CISCO_DETAIL] or any(text.startswith("Chassis id: ") for _, text in body[:4]):
        return _cisco_detail(document, body)
    is_table = ":" not in heading and not templates[0].endswith(("detail", "neighbor", "verbose"))
    texts = [text for _, text in body]
    if is_table:
        texts = _WRAPPED_PORT.sub(r" \1", "\n".join(texts)).split("\n")
    # Templates of details expect the rule above the first entry, and a blank line after the last.
    text = "\n".join([*([] if is_table or "huawei" in templates[0] else ["-" * 48]), *texts, "", ""])
    readings = [_read_with(template, text, line, is_table) for template in templates]
    neighbours = max(readings, key=lambda found: (len(found), sum(bool(each.name) for each in found)))
    if is_table:
        expected = sum(len(text.split()) > 2 and not text.startswith(("Total", "-")) for text in texts[1:])
    else:
        expected = sum(map(bool, map(_ENTRY.match, texts)))
    if expected and not neighbours:
        raise document.error(line, "these neighbours are in a layout that ntc-templates cannot read")
    _doubt_if_fewer(document, body, len(neighbours), expected)
    return neighbours


def _doubt_if_fewer(document: Document, lines: list[tuple[int, str]], found: int, expected: int) -> None:
    stated = sum(int(total[1]) for _, text in lines if (total := _TOTAL.match(text.lstrip())))
    if found < (expected := max(expected, stated)):
        doubt_cut_short(document, lines[0][0], f"{found:,} of its {expected:,} neighbours could be read")


@cache
def _template(name: str) -> Any:
    with needing("show", "reading the output of show commands"):
        from textfsm import TextFSM

        return TextFSM(StringIO((files("ntc_templates") / "templates" / f"{name}.textfsm").read_text()))


def _read_with(name: str, text: str, line: int, is_table: bool) -> list[Neighbour]:
    template, is_cdp = _template(name), "_cdp_" in name
    from textfsm import TextFSMError

    template.Reset()
    try:
        rows = [
            dict(zip(map(heading_key, template.header), row, strict=True)) for row in template.ParseText(text)
        ]
    except TextFSMError:
        return []
    neighbours = []
    for row in rows:
        if is_cdp and is_table:
            # The platform may hold a space, be blank or touch the port, and then the template splits wrongly.
            port = _LAST_PORT.search(f"{row['platform']} {row['neighborinterface']}".strip())
            row["neighborinterface"] = port[0] if port else row["neighborinterface"]
        found = neighbour_of(row, line, is_cdp)
        if found.port and (found.name or found.chassis) and "  " not in row.get("neighborname", ""):
            neighbours.append(found._replace(may_be_cut_short=name == "cisco_ios_show_lldp_neighbors"))
    return neighbours


def _junos(document: Document, lines: list[tuple[int, str]]) -> list[Neighbour]:
    """By column: where a port's description has spaces, the template takes its second word for the name."""
    name_column = lines[0][1].find("System Name")
    neighbours = []
    for line, text in lines[1:]:
        if not text:
            continue
        if not (row := _JUNOS_ROW.fullmatch(text)):
            doubt_cut_short(document, line, "this row lacks columns")
            continue
        port, bundle, chassis, far_port = row.groups()
        name = None
        if len(text) > name_column or (" " * 2 in far_port):
            far_port, _, name = far_port.rpartition(" ")
        # A description need not differ from port to port, as a name does.
        far_port = far_port.strip() if " " not in far_port.strip() else None
        bundle = None if bundle == "-" else bundle
        neighbours.append(Neighbour(port, name, far_port or None, None, chassis, "", bundle, line))
    return neighbours


def _cisco_detail(document: Document, lines: list[tuple[int, str]]) -> list[Neighbour]:
    """By key: the templates stop at any line that they do not know, and neighbours describe themselves."""
    entries: list[tuple[int, dict[str, str]]] = []
    for line, text in lines:
        key, _, value = map(str.strip, text.partition(":"))
        if (name := _CISCO_KEYS.get(key)) is None:
            continue
        is_first = key in ("Local Intf", "Local Interface")
        if not entries or is_first or (name == "chassisid" and name in entries[-1][1]):
            entries.append((line, {}))
        entries[-1][1].setdefault(name, value)
    neighbours = [neighbour_of(row, line, False) for line, row in entries]
    neighbours = [each for each in neighbours if each.port and (each.name or each.chassis)]
    if not neighbours:
        raise document.error(lines[0][0], "these details name no local port; give `show lldp neighbors`")
    _doubt_if_fewer(document, lines, len(neighbours), len(entries))
    return neighbours


def _lldpd(lines: list[tuple[int, str]]) -> list[Neighbour]:
    entries: list[tuple[int, dict[str, str]]] = []
    for line, text in lines:
        key, _, value = map(str.strip, text.partition(":"))
        if key == "Interface":
            entries.append((line, {"localinterface": value.partition(",")[0], "capabilities": ""}))
        elif key == "Capability" and value.endswith(", on"):
            entries[-1][1]["capabilities"] += value.removesuffix(", on").replace("Tel", "phone") + " "
        elif key in ("ChassisID", "PortID"):
            entries[-1][1][key.lower()] = value.partition(" ")[2]
        elif key in ("SysName", "PortDescr"):
            entries[-1][1]["sysname" if key == "SysName" else "remoteportdescription"] = value
    return [neighbour_of(row, line, False) for line, row in entries]
