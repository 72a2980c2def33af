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
from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.nodes import device_of
from connector.inputs.inventory.records import Layout
from connector.inputs.inventory.values import flattened
from connector.inputs.text import Document, ReadOptions, shown
from connector.store.connection import Connection
from connector.store.writes import Write
from connector.verdicts.rows import DeviceRow

log = logging.getLogger(__name__)

_PREFIX = "offconn_"
_FLAGS = [field for field in DeviceRow._fields if field not in ("name", "present", "updated", "declared")]
_DEVICE_PROPERTIES = [*_FLAGS, "present", "updated_ns", "declared_ns"]
_FIELDS = ("a_port", "b_port", "link")
_IDS = ("a", "b", "link", "linkid", "linkname")

# offconn's devices and links may share their label and type. All of ours have `cuts_off` and `network`.
_READ_NODES = """
    MATCH (own:{label})
    WITH own, own:Device AND own.cuts_off IS NOT NULL AND own.network IS NOT NULL AS is_ours
    WHERE NOT is_ours OR own.offconn_network IS NOT NULL
    RETURN elementId(own), own[$key], [flag IN $flags | own[$prefix + flag]],
        own:Device AND NOT is_ours, is_ours, properties(own), labels(own)"""

_READ_RELATIONSHIPS = """
    MATCH (a:{label})-[own:{type}]->(b)
    WHERE own.cuts_off IS NULL OR own.network IS NULL
    RETURN elementId(a), elementId(b), properties(own),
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
        self._nodes: dict[str, list[_Node]] = {}  # Aliases may make one device of several.
        self._names: dict[str, str] = {}  # by element, before any alias
        options = ReadOptions(aliases=settings.aliases, group_by=tuple(settings.group_by))
        builder = InventoryBuilder(self._source, options)
        self._read_nodes(builder)
        self._read_relationships(builder)
        self.inventory = builder.build()
        for note in self._source.notes:
            log.warning("%s", note)

    def flag_writes(self, devices: Iterable[DeviceRow]) -> list[Write]:
        """To be applied before the devices' own rows, which then find the adopted nodes."""
        settings = self._settings
        rows = []
        for device in devices:
            for node in self._nodes.get(device.name, ()):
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
            if any(
                node.flags != [getattr(device, f) for f in _FLAGS]
                for node in self._nodes.get(device.name, ())
            )
        ]

    def _read_nodes(self, builder: InventoryBuilder) -> None:
        key, network = self._settings.source_key, self._settings.network
        ours = {name for [name] in self._connection.read(_READ_DEVICE_NAMES, network=network)}
        seen = set()
        for element, value, flags, is_device, is_ours, properties, labels in self._connection.read(
            _READ_NODES.format(label=self._label), key=key, flags=_FLAGS, prefix=_PREFIX
        ):
            its_network, its_name = properties.get("network"), properties.get("name")
            taken = properties.keys() & _DEVICE_PROPERTIES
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
            elif name in seen:
                raise self._source.error(
                    None, f"two have the {key} {shown(name)}; name a unique property with --source-key"
                )
            else:
                seen.add(name)
                self._names[element], device = name, builder.renamer.device(name)
                is_adopted = is_device and is_free and name not in ours and device == name
                self._nodes.setdefault(device, []).append(_Node(element, value, flags, is_adopted))
                # What offconn has written must not come back as input.
                theirs = {
                    each: item
                    for each, item in properties.items()
                    if not each.startswith(_PREFIX) and not (is_ours and each in taken)
                }
                # The label that all of them share tells nothing.
                others = [label for label in labels if label != self._settings.source_label]
                builder.describe(device_of(name, flattened({"labels": others, **theirs})))
        if not self._nodes:
            raise self._source.error(
                None, f"none has the property {shown(key)}; check --source-label and --source-key"
            )

    def _read_relationships(self, builder: InventoryBuilder) -> None:
        settings = self._settings
        names = self._names
        properties = [*(settings.source_ports or ("", "")), settings.source_link_id or ""]
        unseen = set(properties) - {""}
        ends, records = [], []
        for start, end, theirs, looks_like_ours in self._connection.read(
            _READ_RELATIONSHIPS.format(label=self._label, type=self._type),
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
            named = {
                field: self._text(theirs.get(name), name)
                for field, name in zip(_FIELDS, properties, strict=True)
            }
            others = flattened({name: value for name, value in theirs.items() if name not in properties})
            # An id is only what --source-link-id names: another may change with each import.
            others = {name: text for name, text in others.items() if name not in _IDS}
            ends.append((names[start], names[end]))
            records.append(
                {"a": names[start], "b": names[end], **others} | {f: t for f, t in named.items() if t}
            )
            unseen -= theirs.keys()
        layout = Layout(builder, records)
        for (a, b), record in zip(ends, records, strict=True):
            builder.add(layout.listing(record, a, b, None))
        if not records:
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
