"""Port states from gNMIc's `event` format."""

from typing import Any

from connector.errors import InputError
from connector.events import Event
from connector.inputs.feeds.base import Feed, Record, objects_in, section
from connector.inputs.feeds.gnmi_paths import (
    STATE_PATHS,
    elements,
    is_end_of_state_path,
    is_start_of_state_path,
    is_up,
)

_PORT_TAGS = ("interface_name", "port_port-id")


def read(value: bytes, record: Record, feed: Feed) -> list[Event]:
    events = []
    for message in objects_in(value):
        if "updates" in message or "update" in message:
            raise InputError("this is one of gNMIc's other formats; set `format: event` on its Kafka output")
        tags = section(message, "tags")
        port = next((tags[tag] for tag in _PORT_TAGS if tag in tags), None)
        for up in _states(message, tags, port):
            device = tags.get("source") or tags.get("target")
            events.append(feed.port_event(device, port, up, message.get("timestamp"), record))
    return events


def _states(message: dict[str, Any], tags: dict[str, Any], port: object) -> list[bool]:
    # A processor may have cut the paths short. The tags, one for each key of a path, then tell whose it is.
    is_only_key = port is not None and not any(
        tag.endswith(("_name", "_index", "_id")) for tag in tags if tag not in _PORT_TAGS
    )
    states = []
    deletes = message.get("deletes")
    if port is not None and isinstance(deletes, list):
        states += [False for path in map(elements, deletes) if path and is_start_of_state_path(path)]
    for name, state in section(message, "values").items():
        if "oper" in name:
            path = elements(name)
            if path in STATE_PATHS or (is_only_key and is_end_of_state_path(path)):
                states.append(is_up(state))
    return states
