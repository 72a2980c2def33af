"""A topology that the user already keeps in Neo4j: read as an inventory, and given the devices' flags.

Their nodes only gain properties named `offconn_*`, and offconn's graph lives beside theirs. The exception is
a node that is labelled `Device` already. A second one would double their counts and break their constraints,
so it serves as offconn's device too, unless it uses one of the property names that this takes.
"""

import logging
from collections.abc import Iterable
from typing import Any, NamedTuple

from connector.config import Settings
from connector.errors import InputError
from connector.events import LinkSpec
from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.text import Document, shown
from connector.store.connection import Connection
from connector.store.writes import Write
from connector.verdicts.rows import DeviceRow

log = logging.getLogger(__name__)

_PREFIX = "offconn_"
_FLAGS = [field for field in DeviceRow._fields if field not in ("name", "present", "updated", "declared")]
_DEVICE_PROPERTIES = [*_FLAGS, "present", "updated_ns", "declared_ns"]

# offconn's devices and links may share their label and type. All of ours have `cuts_off` and `network`.
_READ_NODES = """
    MATCH (own:{label})
    WITH own, own:Device AND own.cuts_off IS NOT NULL AND own.network IS NOT NULL AS is_ours
    WHERE NOT is_ours OR own.offconn_network IS NOT NULL
    RETURN elementId(own), own[$key], [flag IN $flags | own[$prefix + flag]],
        own:Device AND NOT is_ours, own.network, own.name, [taken IN $taken WHERE own[taken] IS NOT NULL]"""

_READ_RELATIONSHIPS = """
    MATCH (a:{label})-[own:{type}]->(b)
    WHERE own.cuts_off IS NULL OR own.network IS NULL
    RETURN elementId(a), elementId(b), [name IN $properties | own[name]],
        own:LINK AND own.network = $network"""

_READ_DEVICE_NAMES = """
    MATCH (device:Device) WHERE device.network = $network AND device.name >= ''
        AND device.cuts_off IS NOT NULL
    RETURN device.name"""


class _Node(NamedTuple):
    element: str
    key: str | int
    flags: list[Any]  # As they were found.
    is_adopted: bool  # Whether it is to become offconn's device.


class OwnGraph:
    """The user's graph as it was when this was made."""

    def __init__(self, connection: Connection, settings: Settings) -> None:
        assert settings.source_label
        assert settings.source_relationship
        self._connection = connection
        self._settings = settings
        self._label, self._type = _quoted(settings.source_label), _quoted(settings.source_relationship)
        self._source = Document(f"the nodes labelled {shown(settings.source_label)} in Neo4j", "")
        self._nodes: dict[str, _Node] = {}
        builder = InventoryBuilder(self._source)
        self._read_nodes(builder)
        self._read_relationships(builder)
        inventory = builder.build()
        self.devices = list(inventory.devices)
        self.links = inventory.links
        for note in self._source.notes:
            log.warning("%s", note)

    def flag_writes(self, devices: Iterable[DeviceRow]) -> list[Write]:
        """To be applied before the devices' own rows, which then find the adopted nodes."""
        settings = self._settings
        rows = []
        for device in devices:
            if node := self._nodes.get(device.name):
                flags = {_PREFIX + flag: getattr(device, flag) for flag in _FLAGS}
                flags[_PREFIX + "network"] = settings.network
                if node.is_adopted:
                    flags |= {"network": settings.network, "name": device.name}
                rows.append((node.element, settings.source_label, settings.source_key, node.key, flags))
        return [Write("flag own node", settings.network, rows)] if rows else []

    def unflagged(self, stored: Iterable[DeviceRow]) -> list[DeviceRow]:
        """The stored devices whose nodes lack their flags, as after the user has imported them afresh."""
        return [
            device
            for device in stored
            if (node := self._nodes.get(device.name)) and node.flags != [getattr(device, f) for f in _FLAGS]
        ]

    def _read_nodes(self, builder: InventoryBuilder) -> None:
        key, network = self._settings.source_key, self._settings.network
        ours = {name for [name] in self._connection.read(_READ_DEVICE_NAMES, network=network)}
        for element, value, flags, is_device, its_network, its_name, taken in self._connection.read(
            _READ_NODES.format(label=self._label),
            key=key,
            flags=_FLAGS,
            prefix=_PREFIX,
            taken=_DEVICE_PROPERTIES,
        ):
            name = self._text(value, key)
            is_free = not taken and its_network in (None, network) and its_name in (None, name)
            if is_device and its_network == network and its_name is not None and not (name and is_free):
                raise self._source.error(
                    None,
                    f"offconn would take {shown(its_name)} for its own device and change it, since its "
                    f"`network` is {shown(network)}; choose another name with --network",
                )
            if name is None:
                builder.left_out[f"nodes without {shown(key)}"] += 1
            elif name in self._nodes:
                raise self._source.error(
                    None, f"two have the {key} {shown(name)}; name a unique property with --source-key"
                )
            else:
                self._nodes[name] = _Node(element, value, flags, is_device and is_free and name not in ours)
                builder.add_device(name)
        if not self._nodes:
            raise self._source.error(
                None, f"none has the property {shown(key)}; check --source-label and --source-key"
            )

    def _read_relationships(self, builder: InventoryBuilder) -> None:
        settings = self._settings
        names = {node.element: name for name, node in self._nodes.items()}
        properties = [*(settings.source_ports or ("", "")), settings.source_link_id or ""]
        unseen = set(properties) - {""}
        found = 0
        for start, end, values, looks_like_ours in self._connection.read(
            _READ_RELATIONSHIPS.format(label=self._label, type=self._type),
            properties=properties,
            network=settings.network,
        ):
            if looks_like_ours:
                raise self._source.error(
                    None,
                    "offconn would take their LINK relationships for its own and change them, since their "
                    f"`network` is {shown(settings.network)}; choose another name with --network",
                )
            if start not in names or end not in names:
                builder.left_out["relationships to other nodes"] += 1
                continue
            a_port, b_port, link = map(self._text, values, properties)
            builder.add_link(LinkSpec(names[start], names[end], a_port, b_port, link))
            unseen -= {name for name, value in zip(properties, values, strict=True) if value is not None}
            found += 1
        if not found:
            raise self._source.error(
                None, f"no {shown(settings.source_relationship)} joins two; check --source-relationship"
            )
        if unseen:
            raise self._source.error(
                None,
                f"none of their relationships has the property {shown(min(unseen))}; "
                "check --source-ports and --source-link-id",
            )

    def _text(self, value: object, property_name: str) -> str | None:
        if value is None:
            return None
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise self._source.error(
                None, f"the {property_name} {shown(value)} is neither text nor an integer"
            )
        return str(value).strip() or None


def _quoted(name: str) -> str:
    """A label or type as Cypher's syntax wants it. As a parameter, Neo4j 5 would scan every node for it."""
    # Cypher expands \u escapes even inside quotes, and one could spell a closing quote.
    if "\\" in name:
        raise InputError(f"{shown(name)}: a label or relationship type with a backslash is not supported")
    return "`" + name.replace("`", "``") + "`"
