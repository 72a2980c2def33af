"""The cookbook's questions that the demo puts to Neo4j, and their answers as text."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

import click
from neo4j import Driver
from neo4j.time import DateTime

from connector.demo.scenario import NETWORK, WATCHES, Scenario
from connector.render.text import columns
from connector.store.cookbook import Recipe, recipes
from connector.times import DAY, HOUR, MINUTE, format_time, to_datetime

_ROWS_SHOWN = 5
_TUESDAY = 1


def questions(month: Scenario) -> Iterator[tuple[Recipe, dict[str, Any]]]:
    last_day = month.end - DAY
    tuesday = last_day - (to_datetime(last_day).weekday() - _TUESDAY) % 7 * DAY
    a, b = WATCHES[0]
    parameters: dict[str, dict[str, Any]] = {
        "single-points-of-failure": {},
        "any-two-devices": {"a": "NL", "b": "IT"},
        "verdict-at": {"a": a, "b": b, "at": format_time(tuesday + 3 * HOUR + 12 * MINUTE)},
        "single-homed": {},
        "shared-risks": {"since": format_time(last_day)},
        "brief-drops": {"seconds": 60},
    }
    cookbook = recipes()
    for name, own in parameters.items():
        yield cookbook[name], {"network": NETWORK, **own}


def show_answers(driver: Driver, month: Scenario) -> None:
    for recipe, parameters in questions(month):
        records, _, headings = driver.execute_query(recipe.cypher, parameters)
        rows = [[_cell(value) for value in record] for record in records]
        table = list(columns(headings, rows[:_ROWS_SHOWN]))
        if len(rows) > _ROWS_SHOWN:
            table.append(f"... and {len(rows) - _ROWS_SHOWN} more")
        click.secho(f"\n{recipe.question}\n", bold=True)
        click.secho(textwrap.indent(_ready_to_paste(recipe.cypher, parameters), "    "), dim=True)
        click.echo("\n" + textwrap.indent("\n".join(table), "  "))


def _ready_to_paste(cypher: str, parameters: dict[str, Any]) -> str:
    """For showing only, with the demo's own constants; the statement is run with real parameters."""
    for name in sorted(parameters, key=len, reverse=True):
        cypher = cypher.replace(f"${name}", json.dumps(parameters[name]))
    return cypher


def _cell(value: object) -> str:
    if isinstance(value, DateTime):
        return f"{value.to_native():%Y-%m-%d %H:%M:%S}"
    if isinstance(value, list):
        return ", ".join(value) or "-"
    return value if isinstance(value, str) else json.dumps(value)
