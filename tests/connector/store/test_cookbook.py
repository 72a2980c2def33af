import re
import runpy
from pathlib import Path

from connector.store.cookbook import recipes

EXAMPLES = Path(__file__).parents[3] / "deploy" / "cypher"


def test_each_recipe_has_an_example_of_exactly_its_parameters():
    for recipe in recipes().values():
        assert set(re.findall(r"\$(\w+)", recipe.cypher)) == set(recipe.parameters), recipe.name


def test_the_manual_and_the_examples_are_rendered_from_the_cookbook():
    rendered = runpy.run_path(str(EXAMPLES / "render.py"))["rendered"]()
    for path, text in rendered.items():
        assert path.read_text(encoding="utf-8") == text, "run python deploy/cypher/render.py"
    assert {path.stem for path in EXAMPLES.glob("*.cypher")} == set(recipes())
