"""Tells the routers' own output from its content, in one file or a folder."""

import re
from dataclasses import replace
from pathlib import Path

from connector.errors import InputError
from connector.inputs.inventory.inventory import Inventory
from connector.inputs.inventory.routers import neighbour_text
from connector.inputs.inventory.routers.capture import json_objects
from connector.inputs.inventory.routers.cytoscape import is_cytoscape, is_element, read_cytoscape
from connector.inputs.inventory.routers.dot import looks_like_dot, read_dot
from connector.inputs.inventory.routers.isis import isis_database
from connector.inputs.inventory.routers.isis_output import hostnames_in, lsps_in_json, lsps_in_text
from connector.inputs.inventory.routers.link_state import Database, database_inventory
from connector.inputs.inventory.routers.neighbour_data import tables_in_csv, tables_in_json
from connector.inputs.inventory.routers.neighbour_inventory import neighbour_inventory
from connector.inputs.inventory.routers.neighbours import NeighbourTable
from connector.inputs.inventory.routers.ospf import ospf_in_json, ospf_in_text
from connector.inputs.inventory.values import object_of
from connector.inputs.text import Document, ReadOptions, looks_like_json, read_document, read_json_values

# A format shows itself this early, even behind a login banner or a table of hostnames.
_HEAD = 2**18
_ISIS = re.compile(r"\.[0-9A-Fa-f]{2}-[0-9A-Fa-f]{2}[ *\n]+(?:\d+ +)?(?:Sequence: )?0x[0-9A-Fa-f]+,? ")
_OSPF = re.compile(
    r"^[ \t]*(?:LS age: |Router Link States \(Area|OSPF (?:link state )?database, [Aa]rea"
    r"|Router +\*?[\d.]+ +[\d.]+ +0x8)",
    re.MULTILINE,
)
_OSPF_V3 = re.compile(
    r"^[ \t]*(?:OSPFv3 .*with ID|OSPF3 database|Area Scoped Link State Database)", re.MULTILINE
)
_ISIS_JSON = re.compile(r'"(?:attPOl|att-p-ol)"\s*:')
_OSPF_JSON = re.compile(r'"(?:router|network)LinkStates"\s*:')
_NEIGHBOUR_JSON = re.compile(
    r'"(?:lldp\w*|peerHostname|remote_system_name|destination_host|l_port_id|neighbor_?(?:name|interface|port_id))"'
    r'\s*:|\[\s*\{\s*"(?:hostname|port)"\s*:\s*"[^"]*",\s*"(?:hostname|port)"\s*:\s*"[^"]*"\s*\}',
    re.IGNORECASE,
)
_NEIGHBOUR_HEADING = re.compile(
    r"peer_?hostname|neighbor[ _]?(?:name|interface|port_id)|destination_host", re.I
)
_CYTOSCAPE = re.compile(r'"data"\s*:\s*\{')
_EXTENSIONS = re.compile(r"(?:\.(?:txt|json0?l?|csv|tsv|xlsx|log|out|raw|gz|bz2|xz))+$", re.IGNORECASE)
_COMMAND = r"(?:(?:show|sh|display|get)[-_. ])?(?:lldp|cdp)(?:[-_. ]?neigh[a-z]*)?(?:[-_. ]det[a-z]*)?"
_DATE = r"(?:19|20)\d\d-?[01]\d-?[0-3]\d(?:[T_-][\d:-]{2,8}Z?)?"
_AROUND_NAME = re.compile(rf"^(?:(?:{_COMMAND}|{_DATE})[-_. ]+)+|(?:[-_. ]+(?:{_COMMAND}|{_DATE}))+$", re.I)
_FACTORY_NAMES = ("router", "switch", "localhost", "ios")


def read_router_view(document: Document, options: ReadOptions) -> Inventory | None:
    """A routing database, neighbour tables, DOT or Cytoscape JSON. None for any other document."""
    if looks_like_dot(document):
        return read_dot(document, options)
    if database := _database(document):
        return database_inventory(document, database, options)
    if looks_like_json(document) and _CYTOSCAPE.search(document.text, 0, _HEAD):
        first = object_of(next(read_json_values(document), (1, None))[1])
        if is_element(first) and first.keys().isdisjoint(("specversion", "type", "ts")):
            return read_cytoscape(
                document, {"elements": [item for _, item in read_json_values(document)]}, options
            )
        if is_cytoscape(first):
            for line, _ in [*read_json_values(document)][1:]:
                raise document.error(line, "a second topology starts here; give each a file of its own")
            return read_cytoscape(document, first, options)
    tables = _tables(document, options, is_in_folder=False)
    if tables is not None and not any(table.neighbours for table in tables):
        raise document.error(None, "lists no neighbours")
    return None if tables is None else neighbour_inventory(document, tables, options)


def read_folder(path: str | Path, options: ReadOptions) -> Inventory:
    """A neighbour table for each device, named by its file."""
    folder = Document(str(path), "")
    try:
        paths = sorted(each for each in Path(path).iterdir() if each.is_file() and each.name[0] not in ".~")
    except OSError as error:
        raise InputError(f"{folder.name}: cannot be read: {error.strerror}") from None
    tables: list[NeighbourTable] = []
    rows, undated = 0, dict[str, str]()
    for each in paths:
        if each.stem.lower() == "readme" or each.name.lower() in ("thumbs.db", "desktop.ini"):
            continue
        document = read_document(each, options)
        if (other := undated.setdefault(re.sub(_DATE, "", each.name), each.name)) != each.name:
            raise document.error(None, f"{other} is the same table on another date; give each date a folder")
        found = _tables(document, options, is_in_folder=True)
        if found is None:
            raise document.error(
                None,
                "this is no table of LLDP or CDP neighbours, as each file in a topology's folder must be",
            )
        tables += found
        folder.notes += document.notes
        folder.doubts += document.doubts
        rows += sum(len(table.neighbours) for table in found)
        if rows > options.max_rows:
            raise folder.error(None, f"has over {options.max_rows:,} neighbours; raise --max-rows")
    if not tables:
        raise folder.error(None, "the folder holds no table of neighbours")
    return neighbour_inventory(folder, tables, options)


def _database(document: Document) -> Database | None:
    head = document.text[:_HEAD]
    if _ISIS_JSON.search(head):
        return isis_database(document, lsps_in_json(document, json_objects(document)), hostnames_in(document))
    if _OSPF_JSON.search(head):
        is_bare = looks_like_json(document)
        return ospf_in_json(document, read_json_values(document) if is_bare else json_objects(document))
    if looks_like_json(document):
        return None
    if _ISIS.search(head) and (lsps := lsps_in_text(document)):
        if _OSPF.search(document.text):
            document.note(None, "holds OSPF's database too, which is ignored")
        return isis_database(document, lsps, hostnames_in(document))
    if _OSPF_V3.search(head):
        raise document.error(None, "this is OSPFv3's database; only OSPFv2's and IS-IS's are read")
    return ospf_in_text(document) if _OSPF.search(head) else None


def _tables(document: Document, options: ReadOptions, is_in_folder: bool) -> list[NeighbourTable] | None:
    head = document.text[:_HEAD]
    tables: list[NeighbourTable] | None = None
    if not head.strip():
        # Junos prints nothing where it has no neighbours, and so does a collector that failed.
        tables = [NeighbourTable(None)] if is_in_folder else None
    elif looks_like_json(document):
        if is_in_folder or _NEIGHBOUR_JSON.search(head):
            tables = tables_in_json(document, list(read_json_values(document)), is_in_folder)
    elif neighbour_text.MARK.search(head):
        tables = neighbour_text.tables_in_text(document) or None
    elif is_in_folder or (not options.columns and _NEIGHBOUR_HEADING.search(head, 0, 2**13)):
        tables = tables_in_csv(document, options, is_in_folder)
    if tables is None:
        return None
    by_file = _AROUND_NAME.sub("", _EXTENSIONS.sub("", Path(document.name).name))
    is_one_device = len({table.device for table in tables}) == 1
    for index, table in enumerate(tables):
        host = (table.device or "").casefold()
        # A prompt lacks the domain, and may still be the factory's.
        is_vaguer = host in _FACTORY_NAMES or (table.is_whole and by_file.casefold().startswith(f"{host}."))
        if not host or (is_in_folder and is_one_device and is_vaguer):
            if not is_in_folder:
                document.note(None, f"read as the neighbours of {by_file!r}, after the file's name")
            table = replace(table, device=by_file)
        tables[index] = replace(table, file=document.name)
    return tables
