"""Files as people save them, turned into text, tables, JSON values and times."""

from connector.inputs.text.dates import TimeReader
from connector.inputs.text.document import STANDARD_INPUT, Document, decode_document, read_document, shown
from connector.inputs.text.headings import Vocabulary, heading_key
from connector.inputs.text.json_values import looks_like_json, read_json_values, scan_json
from connector.inputs.text.objects import document_of
from connector.inputs.text.options import DEFAULT_OPTIONS, ReadOptions
from connector.inputs.text.tables import Table, find_table, read_table

__all__ = [
    "DEFAULT_OPTIONS",
    "STANDARD_INPUT",
    "Document",
    "ReadOptions",
    "Table",
    "TimeReader",
    "Vocabulary",
    "decode_document",
    "document_of",
    "find_table",
    "heading_key",
    "looks_like_json",
    "read_document",
    "read_json_values",
    "read_table",
    "scan_json",
    "shown",
]
