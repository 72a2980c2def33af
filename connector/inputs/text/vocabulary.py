"""The everyday words for columns and for states."""

import re
from collections.abc import Callable, Collection

from connector.inputs.text.headings import LAST_RESORT, heading_key


def _headings(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _end_headings(sides: str, things: str) -> tuple[str, ...]:
    """`device_a`, `a_device`, `router1`, `source_host` and their like."""
    pairs = [(side, thing) for side in sides.split() for thing in things.split()]
    return (*(f"{side}_{thing}" for side, thing in pairs), *(f"{thing}_{side}" for side, thing in pairs))


def _last_resorts(*headings: str) -> tuple[str, ...]:
    return tuple(LAST_RESORT + heading for heading in headings)


def _durations(units: str) -> tuple[str, ...]:
    pairs = [(stem, unit) for stem in _DURATION.split() for unit in units.split()]
    return (
        *(f"{stem}_{joint}{unit}" for stem, unit in pairs for joint in ("", "in_")),
        *(f"{unit}_down" for unit in units.split()),
    )


_A_SIDE = "a 1 source src from local"
_B_SIDE = "b 2 z target dst dest destination to remote peer neighbor neighbour"
_DEVICE = "device node router switch host hostname"
_PORT = "port interface intf if"
# Ends in other words, which give way to those above.
_A_END = "a_end a_side side_a end_a start near near_end origin"
_B_END = "b_end z_end b_side z_side side_b side_z end_b end_z end far far_end"
_PLACE = "site location pop city endpoint"
_PORT_NAME = "if_name port_name interface_name port_id iface"
_DURATION = "duration downtime outage outage_duration window_duration expected_duration outage_time"

DEVICE_COLUMNS = {
    "device": (
        *_headings("node router switch host hostname device_name"),
        *_last_resorts(*_headings("node_name router_name switch_name sys_name equipment affected_device")),
    ),
    "port": (
        *_headings("interface intf if_name port_name interface_name"),
        *_last_resorts("iface", "if_descr", *_end_headings("node device switch router", _PORT)),
    ),
}
LINK_COLUMNS = {
    "a": (
        *_headings("source src from u a_end side_a"),
        *_end_headings(_A_SIDE, _DEVICE),
        *_last_resorts("end_a", "a_side", *_end_headings(_A_END, _DEVICE), *_end_headings(_A_SIDE, _PLACE)),
    ),
    "a_port": (
        *_end_headings(_A_SIDE, _PORT),
        *_end_headings("a 1", "port_on_router port_on_device"),
        *_last_resorts(*_end_headings(_A_END, _PORT), *_end_headings(_A_SIDE, _PORT_NAME)),
    ),
    "b": (
        *_headings("target dst dest destination to v peer neighbor neighbour b_end z_end side_b side_z"),
        *_end_headings(_B_SIDE, _DEVICE),
        *_last_resorts("end_b", "end_z", "b_side", "z_side"),
        *_last_resorts(*_end_headings(_B_END, _DEVICE), *_end_headings(_B_SIDE, _PLACE)),
    ),
    "b_port": (
        *_end_headings(_B_SIDE, _PORT),
        *_end_headings("b 2", "port_on_router port_on_device"),
        *_last_resorts(*_end_headings(_B_END, _PORT), *_end_headings(_B_SIDE, _PORT_NAME)),
    ),
    "link": _headings("link_id link_name circuit circuit_id"),
    "state": _headings("status oper_state oper_status link_state link_status new_state"),
}
# Not ids: in an outage list, a plan or a group they find a link that something else has named.
LABEL_COLUMNS = {
    "label": _last_resorts(
        *_headings("cid ckt_id circuit_name circuit_ref circuit_no circuit_number circuits affected_circuit"),
        *_headings("cable_label cable_id cable service_id"),
    )
}
SPAN_COLUMNS = {
    "start": _headings(
        "start_time started started_at starts begin began since down_at down_since time_down "
        "failure_start outage_start"
    ),
    "start_date": (),
    "end": _headings(
        "end_time ended ended_at ends stop finish until up_at time_up restored restored_at resolved_at "
        "failure_end outage_end"
    ),
    "end_date": (),
}
_WORK = "planned scheduled actual window maintenance work outage"
# Only where a span is expected: in an inventory, Up and Down may be speeds.
LOOSE_SPAN_COLUMNS = {
    field: (*SPAN_COLUMNS[field], *_last_resorts(*_end_headings(_WORK, edge), *_headings(others)))
    for field, edge, others in (
        (
            "start",
            "start start_time",
            "down_time down went_down failed_at start_date_time begin_time starts_at",
        ),
        ("start_date", "start_date", "down_date date_down"),
        (
            "end",
            "end end_time",
            "up_time up came_up end_date_time finish_time stop_time ends_at restore_time restoration_time "
            "recovery_time recovered_at cleared_at",
        ),
        ("end_date", "end_date", "up_date date_up"),
    )
}
# Times that outrank a plain start or end, if they are filled in.
OTHER_SPAN_COLUMNS = {
    f"other_{edge}": _last_resorts(
        *_end_headings("actual extended revised new latest rescheduled backup", f"{edge} {edge}_time"),
        *others,
    )
    for edge, others in (("start", ()), ("end", ("extended_until", "extended_to")))
}
DURATION_COLUMNS = {
    "duration": (
        *_headings("outage_duration window_duration"),
        *_durations("hh:mm h:mm hh:mm:ss h:mm:ss"),
        *_last_resorts("downtime", "expected_duration"),
    ),
    "duration_ms": _durations("ms msec milliseconds"),
    "duration_s": (*_durations("s sec secs seconds"), *_last_resorts("seconds")),
    "duration_min": (*_durations("m min mins minutes"), *_last_resorts("minutes", "mins")),
    "duration_h": (*_durations("h hr hrs hours"), *_last_resorts("hours", "hrs")),
    "duration_d": _durations("d days"),
}
ZONE_COLUMNS = {
    "timezone": ("tz", "tzid", "utc_offset", "gmt_offset", "tz_offset", "tz_name"),
    "zone": (),  # which may as well be an area
    "start_zone": ("start_timezone", "start_tz"),
    "end_zone": ("end_timezone", "end_tz"),
}
TIME_COLUMNS = {
    "ts": _headings("time timestamp datetime when at event_time occurred_at epoch unix_time"),
    "date": _headings("day event_date"),
}
TYPE_COLUMNS = {"type": _headings("event event_type action")}

_STATES = {
    word: state
    for state, words in {
        "up": "up 1 true on online ok active connected restored recovered inservice added",
        "down": "down 0 false off offline failed failure fail inactive disconnected disabled shutdown "
        "admindown administrativelydown lowerlayerdown notconnect notconnected errdisabled outofservice",
        "removed": "removed deleted decommissioned retired",
    }.items()
    for word in words.split()
}
_NOT_IN_SERVICE_YET_OR_STILL = ("planned", "future", "underconstruction", "staged", "decommissioning")
_BLANKS = ("-", "--", "\u2013", "\u2014", "n/a", "#n/a", "null", "none", "nan", "nat", "\\n")
_CANCELLED = re.compile(r"(closed|change|work|maintenance)?(cancell?ed|cancel|withdrawn|calledoff|rejected)")
_MAY_GO_AHEAD = re.compile(r"\?|reinstat|re-?open|revok|undone|pending|partial", re.I)
_REASON = re.compile(r"(?<=celed|elled) *(\(| - |:| by | due to ).*", re.IGNORECASE)
_NUMBERED = re.compile(r"([^\W\d]*[-_ #]?)\d+(\.0)?")


def state_of(word: str) -> str | None:
    """`up`, `down` or `removed`, or None for a word that says none of them."""
    key = heading_key(word)
    return None if key.isdigit() and key != word else _STATES.get(key)


def out_of_service(word: str) -> bool:
    return state_of(word) in ("down", "removed") or heading_key(word) in _NOT_IN_SERVICE_YET_OR_STILL


def is_cancelled(status: str | None) -> bool:
    """Only a word that leaves no doubt: a postponed or unknown work may still take place."""
    if not status or _MAY_GO_AHEAD.search(status):
        return False
    return _CANCELLED.fullmatch(heading_key(_REASON.sub("", status))) is not None


def group_names(cell: str, others: Collection[str] = ()) -> list[str]:
    """The groups in a cell: several if it is plainly a list, or if `others` has one of them alone.

    >>> group_names("101, 102"), group_names("SRLG-1;SRLG-2"), group_names("Room 1, Rack 2")
    (['101', '102'], ['SRLG-1', 'SRLG-2'], ['Room 1, Rack 2'])
    """
    inner = cell.strip("[](){} ")
    # `1/2` may be a room and a rack, but `101/102` is two of a kind.
    for separator in (r"[,;|+\n]| and | & |(?<=\d{3}) ?/ ?(?=\D*\d{3})", r"[,;|\s]"):
        parts = _parts(inner, separator)
        stems = [match[1] for part in parts if (match := _NUMBERED.fullmatch(part))]
        if not parts or len(stems) < len(parts):
            continue
        if len({heading_key(stem) for stem in stems}) == 1:
            return parts
        if not any(stems[1:]) and " " not in inner[len(stems[0]) :].replace(", ", ""):
            return [parts[0], *(stems[0] + part for part in parts[1:])]  # as in "duct 1, 2"
    parts = _parts(inner, r"[,;|/+\n]| and | & ")
    return parts if len(parts) > 1 and any(part in others for part in parts) else listed_names(cell)


def listed_names(cell: str) -> list[str]:
    """The items of a cell that is plainly a list. A comma and a space may be part of one name.

    >>> listed_names("north; bridge"), listed_names("D1, B7"), listed_names("Washington, DC")
    (['north', 'bridge'], ['D1', 'B7'], ['Washington, DC'])
    """
    parts = _parts(cell, r"[,;|\n]")
    are_codes = all(re.search(r"\d", part) and " " not in part for part in parts)
    parts = parts if are_codes or ", " not in cell else _parts(cell, r"[;|\n]")
    return parts if len(parts) > 1 else [cell]


def known_parts(cell: str, is_known: Callable[[str], bool]) -> list[str]:
    """A cell may list several links or devices. It does if it is no name itself, and a part of it is.

    >>> known_parts("C-1 and C-2", "C-1".__eq__), known_parts("New York", "Boston".__eq__)
    (['C-1', 'C-2'], ['New York'])
    """
    for signs in () if is_known(cell) else (r"[,;|\n]| and | & | \+ | / ", r"[,;|\s]", r"[,;|/+&\s]"):
        if any(map(is_known, parts := _parts(cell, signs))):
            return parts
    return [cell]


def _parts(text: str, separator: str) -> list[str]:
    return list(dict.fromkeys(filter(None, (part.strip(" '\"") for part in re.split(separator, text)))))


def present(cell: str | None) -> str | None:
    """An optional cell, or None where it holds one of the ways in which exports write nothing."""
    return None if not cell or cell.lower() in _BLANKS else cell


def with_label_as_link(record: dict[str, str]) -> dict[str, str]:
    """A label names the link where the row has no id, and is not about a device."""
    label = present(record.pop("label", None))
    if label and "link" not in record and ("b" in record or record.keys().isdisjoint(("device", "element"))):
        record["link"] = label
    return record


def with_near_end(record: dict[str, str]) -> dict[str, str]:
    """In a neighbour table, `device` and `port` are one end of the link."""
    if "b" in record and "a" not in record and "device" in record:
        record["a"] = record.pop("device")
        if "port" in record:
            record.setdefault("a_port", record.pop("port"))
    return record
