"""Reads a text as an inventory, and says briefly what came of it."""

from pathlib import Path
from textwrap import dedent

from connector.inputs.inventory import read_inventory
from connector.inputs.text import ReadOptions, decode_document

HERE = Path(__file__).parent
LAB = HERE.parents[3] / "lab" / "captures"


def read(text, name="view.txt", **options):
    return read_inventory(decode_document(name, dedent(text).encode()), ReadOptions(**options))


def pairs(inventory):
    return sorted("-".join(sorted((link.a, link.b))) for link in inventory.links)


def cables(inventory):
    return sorted(link.derived_id() for link in inventory.links)


def no_transit(inventory):
    return sorted(fact.device for fact in inventory.facts if fact.type == "transit_off")


def doubts(inventory):
    return sorted({(fact.kind, fact.reading) for fact in inventory.facts if fact.type == "doubt"})
