"""Options that commands share, made from the fields of `Settings`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click
from click.core import ParameterSource
from pydantic import SecretStr

from connector.config import Settings
from connector.config.feeds import FeedSettings
from connector.config.files import FileSettings
from connector.config.kafka import KafkaSettings
from connector.config.neo4j import OwnGraphSettings
from connector.config.questions import QuestionSettings, RequirementSettings
from connector.config.sources import flag_of, load_settings, metavar_of, warn_of_misspelt_variables
from connector.config.stream import HistorySettings, WindowSettings
from connector.config.types import Section
from connector.logs import configure_logging


def flags_of(section: type[Section]) -> tuple[str, ...]:
    """Credentials have no flags: other users of a machine can read its command lines."""
    return tuple(
        name
        for name, field in section.model_fields.items()
        if SecretStr not in get_args(field.annotation) and name != "neo4j_username"
    )


KAFKA = tuple(name for name in flags_of(KafkaSettings) if name.startswith("kafka") or name == "topic")
NEO4J = ("neo4j", "neo4j_database", "neo4j_ca_file")
OWN_GRAPH = flags_of(OwnGraphSettings)
WINDOWS = flags_of(WindowSettings)
HISTORY = flags_of(HistorySettings)
VERDICTS = flags_of(QuestionSettings)
REQUIREMENTS = flags_of(RequirementSettings)
FEEDS = flags_of(FeedSettings)
FILES = (*flags_of(FileSettings), *FEEDS)
LOGS = ("log_format", "log_level")

Command = Callable[..., Any]


def with_settings(*names: str) -> Callable[[Command], Command]:
    """Give a command a flag for each named setting, and `--config`; call it with `settings=`.

    Decorators stack: the function is called with one `Settings`, made from the flags of them all.
    """

    def decorate(function: Command) -> Command:
        if not hasattr(function, "takes_settings"):
            function = _passing_settings(function)
        for name in reversed(dict.fromkeys(names)):
            function = _option(name)(function)
        return function

    return decorate


def _passing_settings(function: Command) -> Command:
    @click.option(
        "--config",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="A file of settings, outranked by OFFCONN_* variables and by flags.  [default: offconn.toml]",
    )
    @functools.wraps(function)
    def call(*arguments: object, config: Path | None, **options: object) -> object:
        source = click.get_current_context().get_parameter_source
        flags = {name: options.pop(name) for name in Settings.model_fields if name in options}
        given = {name: value for name, value in flags.items() if source(name) is ParameterSource.COMMANDLINE}
        settings = load_settings(given, config)
        configure_logging(settings)
        warn_of_misspelt_variables()
        return function(*arguments, settings=settings, **options)

    vars(call)["takes_settings"] = True
    return call


def _option(name: str) -> Callable[[Command], Command]:
    field = Settings.model_fields[name]
    flag, meaning, metavar = flag_of(name), str(field.description), metavar_of(name)
    if field.annotation is bool:
        return click.option(f"{flag}/--no-{flag[2:]}", name, help=meaning)
    if get_origin(field.annotation) in (tuple, dict):
        words = len((metavar or name).split())
        return click.option(
            flag, name, multiple=True, nargs=words, callback=_no_flags, metavar=metavar, help=meaning
        )
    if get_origin(field.annotation) is Literal:
        metavar, meaning = "NAME", f"{meaning} One of {', '.join(get_args(field.annotation))}."
    default = "" if field.default is None else f"  [default: {field.default}]"
    return click.option(flag, name, metavar=metavar, help=meaning + default)


def _no_flags(context: click.Context, option: click.Parameter, values: tuple[Any, ...]) -> tuple[Any, ...]:
    """In `--watch ams --core fra`, click would take `--core` for the second device."""
    for value in values:
        if any(word.startswith("--") for word in (value if option.nargs > 1 else [value])):
            raise click.UsageError(f"Write {option.opts[0]} {option.metavar}; a name is missing", context)
    return values
