"""The everyday words for columns and for states."""

from connector.inputs.text.tables import heading_key


def _headings(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _end_headings(sides: str, things: str) -> tuple[str, ...]:
    """`device_a`, `a_device`, `router1`, `source_host` and their like."""
    pairs = [(side, thing) for side in sides.split() for thing in things.split()]
    return (*(f"{side}_{thing}" for side, thing in pairs), *(f"{thing}_{side}" for side, thing in pairs))


_A_SIDE = "a 1 source src from local"
_B_SIDE = "b 2 z target dst dest destination to remote peer neighbor neighbour"
_DEVICE = "device node router switch host hostname"
_PORT = "port interface intf if"

DEVICE_COLUMNS = {
    "device": _headings("node router switch host hostname device_name"),
    "port": _headings("interface intf if_name port_name interface_name"),
}
LINK_COLUMNS = {
    "a": (*_headings("source src from u a_end side_a"), *_end_headings(_A_SIDE, _DEVICE)),
    "a_port": (*_end_headings(_A_SIDE, _PORT), *_end_headings("a 1", "port_on_router port_on_device")),
    "b": (
        *_headings("target dst dest destination to v peer neighbor neighbour b_end z_end side_b side_z"),
        *_end_headings(_B_SIDE, _DEVICE),
    ),
    "b_port": (*_end_headings(_B_SIDE, _PORT), *_end_headings("b 2", "port_on_router port_on_device")),
    "link": _headings("link_id link_name circuit circuit_id"),
    "state": _headings("status oper_state oper_status link_state link_status new_state"),
}
SPAN_COLUMNS = {
    "start": _headings(
        "start_time started started_at starts begin began since down_at down_since time_down "
        "failure_start outage_start start_utc start_time_utc"
    ),
    "start_date": (),
    "end": _headings(
        "end_time ended ended_at ends stop finish until up_at time_up restored restored_at resolved_at "
        "failure_end outage_end end_utc end_time_utc"
    ),
    "end_date": (),
}
TIME_COLUMNS = {
    "ts": _headings(
        "time timestamp datetime when at event_time occurred_at epoch unix_time "
        "ts_utc time_utc timestamp_utc datetime_utc"
    ),
    "date": _headings("day event_date date_utc"),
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


def state_of(word: str) -> str | None:
    """`up`, `down` or `removed`, or None for a word that says none of them."""
    key = heading_key(word)
    return None if key.isdigit() and key != word else _STATES.get(key)


def out_of_service(word: str) -> bool:
    return state_of(word) in ("down", "removed") or heading_key(word) in _NOT_IN_SERVICE_YET_OR_STILL


def present(cell: str | None) -> str | None:
    """An optional cell, or None where it holds one of the ways in which exports write nothing."""
    return None if not cell or cell.lower() in _BLANKS else cell


def with_near_end(record: dict[str, str]) -> dict[str, str]:
    """In a neighbour table, `device` and `port` are one end of the link."""
    if "b" in record and "a" not in record and "device" in record:
        record["a"] = record.pop("device")
        if "port" in record:
            record.setdefault("a_port", record.pop("port"))
    return record
