"""Options that commands share, made from the fields of `Settings`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click
from click.core import ParameterSource

from connector.config import Settings
from connector.config_sources import flag_of, load_settings, metavar_of, warn_of_misspelt_variables
from connector.logs import configure_logging

# Passwords have no flags: other users of a machine can read its command lines.
KAFKA = (
    "kafka",
    "topic",
    "kafka_security",
    "kafka_sasl_mechanism",
    "kafka_username",
    "kafka_ca_file",
    "kafka_cert_file",
    "kafka_key_file",
)
NEO4J = ("neo4j", "neo4j_database", "neo4j_ca_file")
OWN_GRAPH = ("source_label", "source_key", "source_relationship", "source_ports", "source_link_id")
WINDOWS = ("window", "lateness", "max_window_events", "max_buffered_events")
VERDICTS = ("watch", "core")
INPUTS = ("topology", "network", "feed", "aliases", "timezone")
FILES = (*INPUTS, "columns", "encoding", "date_order", "year", "skip_bad")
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
