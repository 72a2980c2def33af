"""The questions in `cookbook.cypher`, as the demo and the tests ask them."""

import json
import re
from importlib.resources import files
from typing import Any, NamedTuple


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
    comments, example, cypher = re.split(r"\n:param (.*);\n", paragraph)
    heading, *note = [line.removeprefix("// ") for line in comments.splitlines()]
    name, question = heading.split(": ", 1)
    parameters = json.loads(re.sub(r"(\w+): ", r'"\1": ', example))
    return Recipe(name, question, " ".join(note), parameters, cypher.removesuffix(";"))
