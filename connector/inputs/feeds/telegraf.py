"""Port states from Telegraf's JSON: its gnmi, snmp_trap and syslog inputs.

The `host` tag is the collector, never the router.
"""

import re
from typing import Any

from connector.errors import InputError
from connector.events import Event
from connector.inputs.feeds.base import Feed, Record, objects_in, section
from connector.inputs.feeds.gnmi_paths import elements, is_end_of_state_path, is_start_of_state_path, is_up
from connector.inputs.feeds.syslog import find_port_state

_LINE_PROTOCOL = re.compile(rb"[\w.-]+(,[^ ]+)? [^ =]+=")
_TRAP_IS_UP = {"linkDown": False, "linkUp": True, "1.3.6.1.6.3.1.1.5.3": False, "1.3.6.1.6.3.1.1.5.4": True}
# Fans, power supplies and line cards have an oper-status too, with these values.
_COMPONENT_STATES = ("ACTIVE", "INACTIVE", "DISABLED")

# The device, the port, whether it is up, and the device's own time if there is one.
_State = tuple[object, object, bool, object]


def read(value: bytes, record: Record, feed: Feed) -> list[Event]:
    if _LINE_PROTOCOL.match(value[:1000]):
        raise InputError('this is InfluxDB line protocol; set data_format = "json" in Telegraf\'s output')
    events = []
    for message in objects_in(value):
        batch = message.get("metrics")
        for metric in batch if isinstance(batch, list) else [message]:
            if isinstance(metric, dict) and (
                state := _state(section(metric, "tags"), section(metric, "fields"))
            ):
                device, port, up, ts = state
                events.append(feed.port_event(device, port, up, ts or metric.get("timestamp"), record))
    return events


def _state(tags: dict[str, Any], fields: dict[str, Any]) -> _State | None:
    # A metric's name can be overridden, so the inputs are told apart by what they carry.
    if "message" in fields:
        return _syslog(tags, fields)
    for trap in (tags.get("name"), tags.get("oid")):
        if (up := _TRAP_IS_UP.get(str(trap).lstrip("."))) is not None:
            return tags.get("source"), _trap_port(tags | fields), up, None
    return _gnmi(tags, fields)


def _syslog(tags: dict[str, Any], fields: dict[str, Any]) -> _State | None:
    # Depending on the sender, the mnemonic ends up in any of these.
    parts = (tags.get("appname"), fields.get("msgid"), fields["message"])
    found = find_port_state(": ".join(str(part) for part in parts if part))
    if found is None:
        return None
    return tags.get("hostname") or tags.get("source"), found.port, found.up, fields.get("timestamp")


def _trap_port(variables: dict[str, Any]) -> object:
    """The port's name if the vendor adds it, else `ifIndex.N` for an alias to resolve.

    The trap's own name gives the state, since its ifOperStatus may be the one before the change.
    """
    by_column = {name.rpartition("::")[2].partition(".")[0]: value for name, value in variables.items()}
    if port := by_column.get("ifName") or by_column.get("ifDescr"):
        return port
    if "ifIndex" not in by_column:
        raise InputError("the trap names no interface; let Telegraf's snmp_trap input load IF-MIB")
    return f"ifIndex.{by_column['ifIndex']}"


def _gnmi(tags: dict[str, Any], fields: dict[str, Any]) -> _State | None:
    port = next((port for tag, port in tags.items() if elements(tag)[-2:] == ("interface", "name")), None)
    port = port or tags.get("interface_name") or tags.get("name") or tags.get("port_id")
    is_subinterface = any(tag == "index" or tag.endswith(("/index", "subinterface_index")) for tag in tags)
    path = elements(tags.get("path", ""))
    if not port or is_subinterface or not is_start_of_state_path(path):
        return None
    if path and fields.get("operation") == "delete":
        return tags.get("source"), port, False, None
    for name, state in fields.items():
        is_state = "oper" in name and is_end_of_state_path(elements(name))
        if is_state and str(state).rpartition(":")[2] not in _COMPONENT_STATES:
            return tags.get("source"), port, is_up(state), None
    return None
