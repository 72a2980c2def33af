"""The questions in `cookbook.cypher`, on which the demo, the manual and the deployment examples draw."""

import json
from importlib.resources import files
from typing import Any, NamedTuple

_EXAMPLE = "Example: "


class Recipe(NamedTuple):
    name: str
    question: str
    note: str
    parameters: dict[str, Any]  # Each one that the statement takes, with an example value.
    cypher: str


def recipes() -> dict[str, Recipe]:
    """By name, in the cookbook's order."""
    text = files(__package__).joinpath("cookbook.cypher").read_text(encoding="utf-8")
    return {recipe.name: recipe for recipe in map(_parse, text.strip().split("\n\n"))}


def _parse(paragraph: str) -> Recipe:
    lines = paragraph.splitlines()
    heading, *note, example = [line.removeprefix("// ") for line in lines if line.startswith("//")]
    name, question = heading.split(": ", 1)
    cypher = "\n".join(line for line in lines if not line.startswith("//")).removesuffix(";")
    return Recipe(name, question, " ".join(note), json.loads(example.removeprefix(_EXAMPLE)), cypher)
