import re
from pathlib import Path

from connector.store.cookbook import recipes

MANUAL = Path(__file__).parents[3] / "docs" / "cypher.md"


def test_each_recipe_has_an_example_of_exactly_its_parameters():
    for recipe in recipes().values():
        assert set(re.findall(r"\$(\w+)", recipe.cypher)) == set(recipe.parameters), recipe.name


def test_the_manual_lists_every_recipe():
    listed = re.findall(r"^\| `(.*)` \| (.*) \|$", MANUAL.read_text(encoding="utf-8"), re.MULTILINE)
    assert listed == [(recipe.name, recipe.question) for recipe in recipes().values()]
