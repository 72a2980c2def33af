"""NetBox's REST answers for /api/dcim/cables/ and /api/dcim/interfaces/."""

from typing import Any

from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.netbox_cables import INTERFACE, Cable, Termination, cable_inventory
from connector.inputs.inventory.values import list_in, object_of, text_of
from connector.inputs.text import Document

_MARKS = ("a_terminations", "termination_a", "connected_endpoints", "connected_endpoint")


def looks_like_netbox(value: dict[str, Any]) -> bool:
    return (
        ("results" in value and "count" in value)
        or any(mark in value for mark in _MARKS)
        or (
            isinstance(results := value.get("results"), list)
            and any(mark in object_of(item) for item in results[:1] for mark in _MARKS)
        )
    )


def read_netbox_rest(document: Document, values: list[Any]) -> Inventory:
    """`values` are pages, or the objects that pages hold."""
    items: list[Any] = []
    total = 0
    for value in map(object_of, values):
        items += list_in(document, value, "results") if "results" in value else [value]
        if isinstance(count := value.get("count"), int):
            total = max(total, count)
    if total > len(items):
        document.note(
            None,
            f"holds only {len(items):,} of NetBox's {total:,} objects, so links are missing; "
            "fetch every page and join them into one file",
        )
    cables = [_cable(document, index, object_of(item)) for index, item in enumerate(items)]
    return cable_inventory(document, cables)


def _cable(document: Document, index: int, item: dict[str, Any]) -> Cable:
    if "a_terminations" in item:
        a, b = (
            [_termination(end.get("object_type"), end.get("object")) for end in map(object_of, ends)]
            for ends in (list_in(document, item, "a_terminations"), list_in(document, item, "b_terminations"))
        )
    elif "termination_a" in item:
        a, b = (
            [_termination(item.get(f"{end}_type"), item.get(end))]
            for end in ("termination_a", "termination_b")
        )
    elif "connected_endpoints" in item or "connected_endpoint" in item:
        return _traced_path(document, item)
    else:
        raise document.error(
            None,
            f"results[{index}] is no cable or interface; export /api/dcim/interfaces/ or /api/dcim/cables/",
        )
    status = item.get("status")
    return Cable(a, b, text_of(status.get("value") if isinstance(status, dict) else status) or "connected")


def _traced_path(document: Document, port: dict[str, Any]) -> Cable:
    """An interface names its far end, traced through patch panels and circuits."""
    key = "connected_endpoints" if "connected_endpoints" in port else "connected_endpoint"
    far_ends = list_in(document, port, key) if key.endswith("s") else [port[key]] if port[key] else []
    near = _termination(INTERFACE, port)
    if not far_ends and not port.get("cable"):
        return Cable([near], [], "uncabled")
    if port.get("enabled") is False:
        status = "disabled"
    else:
        status = "unreachable" if port.get(f"{key}_reachable") is False and far_ends else "connected"
    return Cable([near], [_termination(port.get(f"{key}_type"), end) for end in far_ends], status)


def _termination(kind: object, port: object) -> Termination:
    device = object_of(object_of(port).get("device"))
    name = (
        text_of(device.get("name")) or text_of(device.get("display")) or text_of(device.get("display_name"))
    )
    key = text_of(device.get("id")) or name
    return Termination(
        text_of(kind) or "", key, name or f"device#{key}", text_of(object_of(port).get("name"))
    )
