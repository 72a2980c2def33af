"""Port states from Telegraf's JSON: its gnmi, snmp, snmp_trap and syslog inputs.

The `host` tag is the collector, never the router.
"""

import re
from collections.abc import Iterator
from typing import Any

from connector.errors import InputError
from connector.inputs.feeds import gnmi_paths as paths
from connector.inputs.feeds import unread
from connector.inputs.feeds.base import Feed, Record, objects_in, section
from connector.inputs.feeds.clocks import Item
from connector.inputs.feeds.states import state_fields
from connector.inputs.feeds.syslog_patterns import LONGEST_LINE
from connector.limits import MAX_NAME_LENGTH
from connector.ports import looks_like_port, port_key

_LINE_PROTOCOL = re.compile(rb"[\w.-]+(,[^ ]+)? [^ =]+=")
_TRAPS = {"linkDown": "down", "linkUp": "up", "1.3.6.1.6.3.1.1.5.3": "down", "1.3.6.1.6.3.1.1.5.4": "up"}
# Fans, power supplies and line cards have an oper-status too, with these values.
_COMPONENT_STATES = ("ACTIVE", "INACTIVE", "DISABLED")
_ABOUT_STATE = re.compile(r"port|interface|intf|oper|stat(?:e|us)|link|^ifs?$")
_STATE_TAGS = {"ifOperStatus", "oper_status", "oper_state"}
_ADDRESS = re.compile(r"[\d.]+|.*:.*")

_Fields = dict[str, Any]


def read(value: bytes, record: Record, feed: Feed) -> list[Item]:
    if _LINE_PROTOCOL.match(value[:1000]):
        raise InputError('this is InfluxDB line protocol; set data_format = "json" in Telegraf\'s output')
    items = []
    for message in objects_in(value):
        batch = message.get("metrics")
        for metric in batch if isinstance(batch, list) else [message]:
            if isinstance(metric, dict):
                items += _read_metric(metric, record, feed)
    return items


def _read_metric(metric: _Fields, record: Record, feed: Feed) -> list[Item]:
    tags, fields, time = section(metric, "tags"), section(metric, "fields"), metric.get("timestamp")
    if not fields and not tags:
        return [*feed.unread(unread.in_json(metric), record)]
    if len(fields) == 1 and (value := fields.get("value", fields.get("gauge"))) is not None:
        # A bare line of a log, or a number that only the metric's name explains.
        fields = {"message" if " " in str(value) else str(metric.get("name")): value}
    # A metric's name can be overridden, so the inputs are told apart by what they carry.
    if "message" in fields or "msgid" in fields:
        own = fields.get("timestamp")
        return [feed.stamped(each, record, own, time) for each in _syslog(tags, fields, feed)]
    is_trap = "oid" in tags or str(tags.get("name")) in _TRAPS
    if not (is_trap or "operation" in fields or any(map(_may_matter, fields)) or _STATE_TAGS & tags.keys()):
        return []
    columns = {name.rpartition("::")[2].partition(".")[0]: value for name, value in (tags | fields).items()}
    if is_trap or "ifOperStatus" in columns:
        return [feed.stamped(each, record, None, time) for each in _snmp(tags, fields, columns, feed)]
    device = paths.router_of(tags, feed.aliases)
    return [
        feed.stamped(each, record, time)
        for keys, leaves in paths.by_item(tags, fields)
        for each in _gnmi(str(metric.get("name")), device, keys, leaves)
    ]


def _may_matter(field: str) -> bool:
    return paths.may_matter(field) or "ifOperStatus" in field


def _syslog(tags: _Fields, fields: _Fields, feed: Feed) -> list[_Fields]:
    # Depending on the sender, the mnemonic ends up in any of these. Structured data comes as `ID_name`.
    data = " ".join(f'{name.rpartition("_")[2]}="{value}"' for name, value in fields.items() if "@" in name)
    parts = (tags.get("appname"), fields.get("msgid"), data, fields.get("message"))
    line = ": ".join(str(part) for part in parts if part)[:LONGEST_LINE]
    device = tags.get("hostname") or tags.get("source")
    if (message := feed.patterns.find(line)) is not None:
        return message.events(device)
    return [mention.fields() for mention in unread.in_message(line, [str(device)] if device else [])]


def _snmp(tags: _Fields, fields: _Fields, columns: _Fields, feed: Feed) -> list[_Fields]:
    """A trap's own name gives the state, since its ifOperStatus may be the one before the change."""
    device = _agent(columns, feed)
    state = _TRAPS.get(str(tags.get("name"))) or _TRAPS.get(str(tags.get("oid")).lstrip("."))
    if state is None and "oid" in tags:
        names = {name: value for name, value in columns.items() if name in ("ifName", "ifDescr")}
        return unread.in_leaves_of(str(device or unread.ANY), names, {**fields, "trap": tags.get("name")})
    state = state or columns["ifOperStatus"]
    if port := columns.get("ifName") or columns.get("ifDescr"):
        event, other = state_fields(device, port, state), str(columns.get("ifDescr", ""))[:MAX_NAME_LENGTH]
        if (
            event["type"] != "port_down"
            or not looks_like_port(other)
            or port_key(other) == port_key(str(port))
        ):
            return [event]
        note = "a port of this ifDescr failed under another ifName; set --alias DEVICE:IFNAME=IFDESCR"
        return [
            event,
            {
                **event,
                "type": "unread",
                "kind": "near_miss",
                "port": other,
                "note": note,
            },
        ]
    index = columns.get("ifIndex", columns.get("index"))
    if index is None:
        raise InputError("the record names no interface; let Telegraf load IF-MIB, and make ifName a tag")
    event = state_fields(device, f"ifIndex.{index}", state)
    if event["type"] != "port_down" or feed.aliases.names_indexes(device):
        return [event]
    note = "SNMP gives only this port's index; name it with --alias DEVICE:ifIndex.N=PORT"
    return [event, {**event, "type": "unread", "kind": "ambiguous", "note": note}]


def _agent(columns: _Fields, feed: Feed) -> object:
    """A forwarded trap names its first sender. A name is preferred to an address that has no alias."""
    keys = ("snmpTrapAddress", "agent_address", "source", "agent_host", "sysName", "hostname")
    names = [columns[key] for key in keys if columns.get(key) not in (None, "", "0.0.0.0")]
    if len(names) > 1 and not columns.keys().isdisjoint(keys[:2]) and "source" in columns:
        names = [name for name in names if name != columns["source"]] or names
    aliased = [name for name in names if feed.aliases.names(name)]
    return next(iter(aliased or [name for name in names if not _ADDRESS.fullmatch(str(name))] or names), None)


def _gnmi(subscription: str, device: object, tags: _Fields, fields: _Fields) -> Iterator[_Fields]:
    port, index, member = _keys(tags)
    # Telegraf names a field from the end of the subscribed path, so `prefix` and it need not meet.
    prefix = paths.elements(str(tags.get("path", "")))
    is_ours = port and index is None and paths.is_start_of(prefix)
    is_proven = prefix in paths.STATE_PATHS
    is_other_subject = paths.OTHER_SUBJECT.search(subscription.lower())
    if fields.get("operation") == "delete":
        if is_ours and not is_other_subject:
            yield _deleted(device, port, is_proven or bool(_ABOUT_STATE.search(subscription.lower())))
        return
    others = {}
    for name, value in fields.items():
        path = paths.elements(name)
        if not paths.may_matter(name) or str(value).rpartition(":")[2] in _COMPONENT_STATES:
            continue
        if is_ours and (path in paths.STATE_PATHS or (is_proven and paths.is_end_of(path))):
            yield state_fields(device, port, value)
        elif port and index is not None and paths.is_end_of(path, paths.UNIT_PATHS):
            if paths.is_start_of(prefix, paths.UNIT_PATHS):
                yield paths.unit_fields(device, port, index, value)
        elif found := paths.bundle_fields(device, port, member, path, value):
            yield from found
        elif is_ours and paths.may_be_the_ports(subscription, path):
            yield state_fields(device, port, value, paths.unproven_layer(subscription))
        elif not is_other_subject and paths.may_tell_of_failure(*prefix, *path):
            others["/".join(path)] = value
    if others:
        # Other inputs come this way too, and those without a source are about Telegraf's own host.
        names = (device, *map(tags.get, ("agent_host", "hostname", "device", "host")), unread.ANY)
        yield from unread.in_leaves_of(str(next(filter(None, names))), tags, others)


def _keys(tags: _Fields) -> tuple[object, object, object]:
    """The port, subinterface and bundle member in a path, whichever way Telegraf names their tags."""
    keys = {"_".join(paths.elements(tag)[-2:]).replace("-", "_"): key for tag, key in tags.items()}
    port, index, member = (
        next((keys[name] for name in names if name in keys), None)
        for names in (
            ("interface_name", "name", "port_id", "port_port_id"),
            ("subinterface_index", "index"),
            ("member_interface", "interface"),
        )
    )
    return port, index, member


def _deleted(device: object, port: object, is_its_state: bool) -> _Fields:
    if is_its_state:
        return state_fields(device, port, "down", "presence")
    note = (
        "Telegraf does not say which of this port's leaves was deleted; "
        "if the subscription is for the ports' state, name it `ports`"
    )
    return {"type": "unread", "kind": "unclear", "device": device, "port": port, "note": note}
