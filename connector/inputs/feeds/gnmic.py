"""Port states from gNMIc's `event` format."""

from collections.abc import Iterator
from typing import Any

from connector.errors import InputError
from connector.inputs.feeds import gnmi_paths as paths
from connector.inputs.feeds import unread
from connector.inputs.feeds.base import Feed, Record, objects_in, section
from connector.inputs.feeds.clocks import Item
from connector.inputs.feeds.states import state_fields

_PORT_TAGS = ("interface_name", "port_port-id", "lag_lag-name")
_MEMBER_TAGS = ("member_interface", "member_name")


def read(value: bytes, record: Record, feed: Feed) -> list[Item]:
    items: list[Item] = []
    for message in objects_in(value):
        if "updates" in message or "update" in message:
            raise InputError("this is one of gNMIc's other formats; set `format: event` on its Kafka output")
        tags = section(message, "tags")
        if not tags and "values" not in message:
            items += feed.unread(unread.in_json(message), record)
            continue
        device = paths.router_of(tags, feed.aliases)
        found = [*_deletions(message.get("deletes"), tags, device)]
        for keys, values in paths.by_item(tags, section(message, "values")):
            found += _updates(message.get("name"), keys, values, device)
        items += [feed.stamped(fields, record, message.get("timestamp")) for fields in found]
    return items


def _port(tags: dict[str, Any]) -> object:
    return next((tags[tag] for tag in _PORT_TAGS if tag in tags), None)


def _deletions(deletes: object, tags: dict[str, Any], device: object) -> Iterator[dict[str, Any]]:
    for path in (paths.elements(str(each)) for each in deletes) if isinstance(deletes, list) else ():
        if path and paths.is_start_of(path):
            yield _deleted(device, _port(tags))
        elif paths.is_lost_adjacency(path):
            yield from unread.in_leaves_of(str(device or unread.ANY), tags, {"adjacency": "removed"})


def _updates(
    subscription: object, tags: dict[str, Any], values: dict[str, Any], device: object
) -> Iterator[dict[str, Any]]:
    port, index = _port(tags), tags.get("subinterface_index")
    member = next((tags[tag] for tag in _MEMBER_TAGS if tag in tags), None)
    others = {}
    for name, value in values.items():
        if not paths.may_matter(name):
            continue
        path = paths.elements(name)
        if path in paths.STATE_PATHS:
            yield state_fields(device, port, value)
        elif (
            port
            and index is not None
            and path[-1].startswith("oper")
            and paths.is_end_of(path, paths.UNIT_PATHS)
        ):
            yield paths.unit_fields(device, port, index, value)
        elif found := paths.bundle_fields(device, port, member, path, value):
            yield from found
        elif paths.is_end_of(path) and port and _is_only_key(tags):
            # A processor has cut the path short.
            if paths.may_be_the_ports(subscription, path):
                yield state_fields(device, port, value, paths.unproven_layer(subscription))
        elif paths.may_tell_of_failure(*path):
            others["/".join(path)] = value
    if others:
        yield from unread.in_leaves_of(str(device or unread.ANY), tags, others)


def _is_only_key(tags: dict[str, Any]) -> bool:
    """There is a tag for each key of a path, so these tell whose leaf it is."""
    return not any(tag.endswith(("_name", "_index", "_id")) for tag in tags if tag not in _PORT_TAGS)


def _deleted(device: object, port: object) -> dict[str, Any]:
    if port is not None:
        return state_fields(device, port, "down", "presence")
    note = "gNMI deleted all of its interfaces, as a gateway does when it loses a router; see that it reports"
    return {"type": "unread", "kind": "unclear", "device": device, "port": unread.ANY, "note": note}
