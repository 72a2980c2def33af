"""NetBox's and Nautobot's answers, by REST or GraphQL, for cables, interfaces and devices."""

import re
from collections.abc import Iterator
from typing import Any

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.listings import End, Listing, Worry
from connector.inputs.inventory.netbox_cables import (
    INTERFACE,
    Cable,
    Export,
    Termination,
    export_inventory,
    kind_by_name,
)
from connector.inputs.inventory.nodes import device_of
from connector.inputs.inventory.pages import check_pages, doubt_pages
from connector.inputs.inventory.roles import role_of
from connector.inputs.inventory.values import flattened, list_in, name_of, object_of, text_of
from connector.inputs.inventory.words import denies_service, hints_at_no_path, is_feature
from connector.inputs.text import Document, ReadOptions, heading_key, shown

_CABLE_MARKS = ("a_terminations", "termination_a")
# The traced far end, or failing that whatever the cable ends on.
_FAR_ENDS = ("connected_endpoints", "connected_endpoint", "connected_interface", "link_peers", "cable_peer")
_DEVICE_MARKS = ("interfaces", "device_type", "role", "device_role", "site", "rack", "location")
_GRAPHQL_LIST = re.compile(r"(cable|interface|device)(_list|s)")
_WRITTEN = ("label", "tags", "custom_fields", "description", "vrf", "role")
_LOGICAL = ("virtual", "bridge", "lag")


def looks_like_netbox(value: dict[str, Any]) -> bool:
    results = value.get("results")
    first = object_of(results[0]) if isinstance(results, list) and results else value
    return (
        ("results" in value and "count" in value)
        or any(mark in first for mark in _CABLE_MARKS + _FAR_ENDS)
        or any(_GRAPHQL_LIST.fullmatch(str(key)) for key in object_of(value.get("data")))
    )


def read_netbox_rest(document: Document, values: list[Any], options: ReadOptions) -> Inventory:
    """`values` are pages, or the objects that pages hold."""
    pages: dict[str, list[dict[str, Any]]] = {}
    objects: dict[str, dict[object, dict[str, Any]]] = {"cables": {}, "interfaces": {}, "devices": {}}
    count = 0
    for page in _pages(document, values):
        kind = "objects"
        for item in map(object_of, list_in(document, page, "results")):
            kind = _kind_of(document, count, item)
            count += 1
            # Pages overlap if the database changes between two requests.
            objects[kind][text_of(item.get("id")) or (count,)] = item
        pages.setdefault(kind, []).append(page)
    for kind, its_pages in pages.items():
        check_pages(document, its_pages, len(objects[kind]) if kind in objects else count, kind)
    reader = _Reader(document, [*objects["devices"].values()], keeps_attributes=bool(options.group_by))
    for item in objects["cables"].values():
        reader.cable(item)
    for item in objects["interfaces"].values():
        reader.interface(item)
    for device in objects["devices"].values():
        key, name = reader.describe(device, is_whole=True)
        if role_of(name_of(device.get("role") or device.get("device_role")) or "") == "forwards":
            reader.export.ports.append(Termination(INTERFACE, key, End(name)))  # It is judged, cabled or not.
        for item in list_in(document, device, "interfaces"):
            reader.interface({**object_of(item), "device": device})
    if reader.export.cables and not reader.export.devices:
        raise document.error(
            None, "its cables do not name their devices; from Nautobot, export with ?depth=2"
        )
    if not reader.export.cables and objects["devices"]:
        raise document.error(None, "holds no cable; export /api/dcim/interfaces/ or /api/dcim/cables/ too")
    return export_inventory(InventoryBuilder(document, options), reader.export)


def _pages(document: Document, values: list[Any]) -> Iterator[dict[str, Any]]:
    for value in map(object_of, values):
        if "results" in value:
            yield value
        elif lists := [
            each for key, each in object_of(value.get("data")).items() if _GRAPHQL_LIST.fullmatch(key)
        ]:
            if value.get("errors"):
                doubt_pages(document, "errors", "the answer reports errors")
            yield from (each if isinstance(each, dict) else {"results": each} for each in lists)
        else:
            yield {"results": [value]}


def _kind_of(document: Document, index: int, item: dict[str, Any]) -> str:
    for kind, marks in (("cables", _CABLE_MARKS), ("interfaces", _FAR_ENDS), ("devices", _DEVICE_MARKS)):
        if any(mark in item for mark in marks) and (kind != "devices" or "name" in item):
            return kind
    raise document.error(
        None, f"results[{index}] is no cable or interface; export /api/dcim/interfaces/ or /api/dcim/cables/"
    )


def _status(item: dict[str, Any]) -> tuple[str, ...]:
    """Nautobot gives only a status's id unless it is asked for more."""
    status = item.get("status")
    word = name_of(status) or text_of(object_of(status).get("natural_slug"))
    return (word,) if word else (f"status {status.get('id')}",) if isinstance(status, dict) else ()


def _worries(item: dict[str, Any]) -> tuple[Worry, ...]:
    """What people have written on a cable or an interface, where it suggests that no traffic passes."""
    written = {key: item[key] for key in _WRITTEN if item.get(key)}
    return tuple(
        Worry("ignored_column", key, f"{shown(key)} was ignored, but says {shown(text)}; set the status")
        for key, cell in (flattened(written) if written else {}).items()
        for text in cell.split("\n")
        if not is_feature(key) and (hints_at_no_path(text) or denies_service(key, text))
    )


def _texts(*values: object) -> tuple[str, ...]:
    return tuple(filter(None, map(name_of, values)))


class _Reader:
    def __init__(self, document: Document, devices: list[dict[str, Any]], *, keeps_attributes: bool) -> None:
        self.export = Export()
        self._document = document
        self._keeps_attributes = keeps_attributes
        self._described: set[tuple[str, int]] = set()
        self._trunks: dict[str | None, set[str]] = {}  # by panel: the cables on its rear ports
        self._names = {text_of(device.get("id")): text_of(device.get("name")) for device in devices}
        # A query may ask for a device's id in one place and not in another.
        self._ids: dict[str | None, str | None] = {}
        for device in devices:
            name = text_of(device.get("name"))
            self._ids[name] = None if name in self._ids else text_of(device.get("id"))

    def cable(self, item: dict[str, Any]) -> None:
        a, b = (self._side(item, side) for side in "ab")
        about = self._about(item)
        about.carriers = about.carriers or (f"cable #{len(self.export.cables) + 1}",)
        self.export.cables.append(Cable(a, b, about))
        for end in a + b:
            if end.kind == "rearport":
                self._trunks.setdefault(end.key, set()).update(about.carriers)

    def interface(self, port: dict[str, Any]) -> None:
        """An interface names its far end, traced through patch panels and circuits."""
        near = self._termination(port.get("object_type") or INTERFACE, port)
        key = next((key for key in _FAR_ENDS if key in port), "")
        far = [self._termination(port.get(f"{key}_type"), end) for end in self._several(port.get(key))]
        if not far and not port.get("cable"):
            self.export.ports.append(near)
            return
        about = self._about(object_of(port.get("cable")))
        about.worries += _worries(port)
        about.states += _status(object_of(port.get("wireless_link")))
        if port.get(f"{key}_reachable") is False and far:
            about.states += ("unreachable",)
        for peer in self._several(port.get("link_peers") or port.get("cable_peer")):
            if circuit := object_of(peer.get("circuit")):
                about.states += _status(circuit)
                about.labels += _texts(circuit.get("cid"))
                about.carriers += tuple(
                    f"circuit {name}" for name in _texts(circuit.get("id") or circuit)[:1]
                )
                about.attributes = {**self._attributes(circuit), **about.attributes}
            elif self._trunks:
                panel = self._termination(port.get("link_peers_type") or port.get("cable_peer_type"), peer)
                # Whichever front port it takes, it leaves by the panel's only trunk.
                if panel.kind == "frontport" and len(trunks := self._trunks.get(panel.key, ())) == 1:
                    about.carriers += tuple(trunks)
        self.export.cables.append(Cable([near], far, about))

    def describe(self, device: dict[str, Any], *, is_whole: bool = False) -> tuple[str | None, str]:
        """Returns its key and its name."""
        number = text_of(device.get("id"))
        given = (text_of(device.get(key)) for key in ("name", "display", "display_name"))
        name = next(filter(None, given), None) or (number and self._names.get(number))
        key = number or (name and self._ids.get(name)) or name
        name = name or f"device#{key}"
        if key and (is_whole or (key, len(device)) not in self._described):
            self._described.add((key, len(device)))
            wanted = {
                k: v for k, v in device.items() if k not in ("interfaces", "config_context", "device_type")
            }
            described = device_of(name, flattened(wanted))
            described.states = _status(device) if name_of(device.get("status")) else ()
            self.export.devices.append((key, described))
        return key, name

    def _side(self, cable: dict[str, Any], side: str) -> list[Termination]:
        if f"{side}_terminations" not in cable:
            ends = self._several(cable.get(f"termination_{side}"))
            return [self._termination(cable.get(f"termination_{side}_type"), end) for end in ends]
        ends = [object_of(end) for end in list_in(self._document, cable, f"{side}_terminations")]
        return [self._termination(end.get("object_type"), object_of(end.get("object", end))) for end in ends]

    @staticmethod
    def _several(value: object) -> list[dict[str, Any]]:
        return [object_of(each) for each in (value if isinstance(value, list) else [value] if value else [])]

    def _termination(self, kind: object, port: dict[str, Any]) -> Termination:
        key, device = self.describe(object_of(port.get("device")))
        name = text_of(port.get("name"))
        path = re.search(r"/api/\w+/([\w-]+)s/", text_of(port.get("url")) or "")
        said = _texts(
            kind, port.get("object_type"), port.get("__typename"), port.get("class_type"), path and path[1]
        )
        kind = heading_key(said[0]).removeprefix("dcim").removesuffix("type") if said else ""
        states = _status(port) if name_of(port.get("status")) else ()
        end = End(
            device,
            name,
            management=port.get("mgmt_only") is True,
            logical=(name_of(port.get("type")) or "").lower().removeprefix("type_") in _LOGICAL,
            bundle=name_of(port.get("lag")),
            parent=name_of(port.get("parent") or port.get("parent_interface")),
            states=(*states, *(["disabled"] if port.get("enabled") is False else [])),
        )
        return Termination(kind or kind_by_name(device if key else "", name or ""), key, end, not kind)

    def _about(self, cable: dict[str, Any]) -> Listing:
        return Listing(
            End(""),
            End(""),
            _status(cable),
            labels=_texts(cable.get("label")),
            carriers=tuple(f"cable {number}" for number in _texts(cable.get("id"))),
            kinds=_texts(cable.get("type")),
            reported=False,
            worries=_worries(cable),
            attributes=self._attributes(cable),
        )

    def _attributes(self, item: dict[str, Any]) -> dict[str, str]:
        if not self._keeps_attributes:
            return {}
        return flattened({key: value for key, value in item.items() if "termination" not in key})
