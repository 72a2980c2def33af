"""Writes this folder's examples and docs/cypher.md from connector/store/cookbook.cypher."""

import json
from pathlib import Path

from connector.store.cookbook import Recipe, recipes

ROOT = Path(__file__).resolve().parents[2]

INTRODUCTION = """\
# Cypher cookbook

Questions to ask of [the graph](graph-model.md). A test runs each against Neo4j and checks its answer.

In Neo4j Browser, run the `:param` line first, with your own values, then the statement. Each is also a file
in [deploy/cypher](../deploy/cypher), for `cypher-shell -f FILE`. To change one, edit
`connector/store/cookbook.cypher` and run `python deploy/cypher/render.py`.
"""


def script(recipe: Recipe) -> str:
    values = ", ".join(f"{name}: {json.dumps(value)}" for name, value in recipe.parameters.items())
    return f":param {{{values}}};\n{recipe.cypher};\n"


def rendered() -> dict[Path, str]:
    texts, page = {}, [INTRODUCTION]
    for recipe in recipes().values():
        comments = "".join(f"// {line}\n" for line in (recipe.question, recipe.note) if line)
        texts[ROOT / "deploy" / "cypher" / f"{recipe.name}.cypher"] = comments + script(recipe)
        note = f"{recipe.note}\n\n" if recipe.note else ""
        page.append(f"## {recipe.question}\n\n{note}```cypher\n{script(recipe)}```\n")
    return texts | {ROOT / "docs" / "cypher.md": "\n".join(page)}


if __name__ == "__main__":
    for path, text in rendered().items():
        path.write_text(text, encoding="utf-8")
