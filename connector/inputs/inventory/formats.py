"""Recognises an inventory's format from its content."""

import re
from pathlib import Path
from typing import Any

import yaml

from connector.inputs.inventory.batfish import looks_like_batfish, read_batfish
from connector.inputs.inventory.collector import collector_paused
from connector.inputs.inventory.containerlab import read_containerlab
from connector.inputs.inventory.edge_list import (
    FACTS,
    FIELD_OF,
    NOT_A_TOPOLOGY,
    event_type_of,
    find_edge_table,
    is_history,
    read_bare_edges,
    read_edge_table,
    rows_inventory,
)
from connector.inputs.inventory.gml import looks_like_gml, read_gml
from connector.inputs.inventory.graphml import looks_like_xml, read_graphml
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.matrix import refuse_text_matrix
from connector.inputs.inventory.netbox_csv import find_netbox_table, read_netbox_csv
from connector.inputs.inventory.netbox_rest import looks_like_netbox, read_netbox_rest
from connector.inputs.inventory.node_link import read_node_link
from connector.inputs.inventory.routers import read_folder, read_router_view
from connector.inputs.inventory.values import flattened, is_end, object_of, text_of
from connector.inputs.inventory.workbook import further_sheets
from connector.inputs.text import (
    DEFAULT_OPTIONS,
    Document,
    ReadOptions,
    heading_key,
    looks_like_json,
    read_document,
    read_json_values,
)

_YAML_KEY = re.compile(r"""^["']?(topology|nodes|links|edges)["']? *:(\s|$)""", re.MULTILINE)


def load_inventory(path: str | Path, options: ReadOptions = DEFAULT_OPTIONS) -> Inventory:
    if Path(path).is_dir():
        return read_folder(path, options)
    return read_inventory(read_document(path, options), options)


@collector_paused()
def read_inventory(document: Document, options: ReadOptions = DEFAULT_OPTIONS) -> Inventory:
    further = further_sheets(document, options)
    if len(document.sheets) > 1 and not further:
        document.note(None, "only this sheet's links are read; choose others with --sheet NAME")
    if inventory := read_router_view(document, options):
        return inventory
    if looks_like_json(document):
        return _read_values(document, list(read_json_values(document)), options)
    if inventory := read_marked_inventory(document, options):
        return inventory
    if table := find_edge_table(document, options):
        return read_edge_table(table, options, filter(None, (find_edge_table(s, options) for s in further)))
    return read_bare_edges(document, options)


def read_marked_inventory(document: Document, options: ReadOptions = DEFAULT_OPTIONS) -> Inventory | None:
    """Read the formats, other than JSON, that cannot be taken for anything else."""
    if looks_like_xml(document):
        return read_graphml(document, options)
    if looks_like_gml(document):
        return read_gml(document, options)
    if _YAML_KEY.search(document.text, 0, 2**20):
        return _read_values(document, [(1, _load_yaml(document))], options)
    if table := find_netbox_table(document):
        return read_netbox_csv(table, options)
    refuse_text_matrix(document)
    return None


def is_whole_inventory(value: object) -> bool:
    """Whether one JSON value is a topology, as opposed to a link or an event."""
    value = object_of(value)
    return (
        isinstance(value.get("topology"), dict)
        or any(isinstance(value.get(key), list) for key in ("nodes", "links", "edges"))
        or looks_like_netbox(value)
    )


def value_inventory(
    document: Document, value: dict[str, Any], options: ReadOptions = DEFAULT_OPTIONS
) -> Inventory:
    if looks_like_netbox(value):
        return read_netbox_rest(document, [value], options)
    if looks_like_batfish(value):
        return read_batfish(document, value, options)
    if not isinstance(topology := value.get("topology"), dict):
        return read_node_link(document, value, options)
    return (
        read_node_link(document, topology, options)
        if isinstance(topology.get("nodes"), list)
        else read_containerlab(document, value, options)
    )


def _read_values(document: Document, values: list[tuple[int, Any]], options: ReadOptions) -> Inventory:
    first = object_of(values[0][1]) if values else {}
    if looks_like_netbox(first):
        return read_netbox_rest(document, [value for _, value in values], options)
    if is_whole_inventory(first):
        if len(values) > 1:
            raise document.error(values[1][0], "a second topology starts here; --topology takes one")
        return value_inventory(document, first, options)
    rows = [(line, _row(object_of(value))) for line, value in values]
    if rows and is_history(rows[0][1].keys()):
        raise document.error(values[0][0], f"its rows have times, {NOT_A_TOPOLOGY}")
    if any(event_type_of(row) for _, row in rows):
        return rows_inventory(document, rows, options)
    if first and not any(is_end(key) for key in flattened(first)):
        raise document.error(
            values[0][0],
            "this is not node-link JSON, a containerlab file, Batfish layer 1 or a NetBox export",
        )
    return value_inventory(document, {"edges": [value for _, value in values]}, options)


def _row(value: dict[str, Any]) -> dict[str, str]:
    """By field, and by key for the rest. In a fact, `source` is no device."""
    texts = {str(key): text for key, item in value.items() if (text := text_of(item))}
    if texts.get("type") in FACTS:
        return texts
    return {FIELD_OF.get(heading_key(key), key): text for key, text in texts.items()}


def _load_yaml(document: Document) -> Any:
    try:
        # The base loader builds only text, lists and maps, so nodes called `no` or `010` keep their names.
        return yaml.load(document.text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        hint = "; expand the template first" if "{{" in document.text else ""
        raise document.error(line, f"not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise document.error(None, f"not valid YAML: {str(error).splitlines()[0]}") from None
    except RecursionError:
        raise document.error(None, "the YAML is nested too deeply") from None
