"""Settings from flags, variables and a file, with errors that name where a bad value came from."""

import difflib
import logging
import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, get_args

from pydantic import ValidationError

from connector.config import Settings
from connector.config.types import Metavar
from connector.errors import InputError

DEFAULT_FILE = Path("offconn.toml")
CONFIG_VARIABLE = "OFFCONN_CONFIG"
_NEO4J_VARIABLES = {"neo4j_username": "NEO4J_USERNAME", "neo4j_password": "NEO4J_PASSWORD"}
_SINGULAR = {"aliases": "alias", "columns": "column"}

log = logging.getLogger(__name__)


class _Given(NamedTuple):
    value: object
    place: str


def flag_of(name: str) -> str:
    return "--" + _SINGULAR.get(name, name).replace("_", "-")


def variable_of(name: str) -> str:
    return "OFFCONN_" + name.upper()


def metavar_of(name: str) -> str | None:
    field = Settings.model_fields[name]
    optional = [mark for option in get_args(field.annotation) for mark in getattr(option, "__metadata__", ())]
    return next((mark.text for mark in [*field.metadata, *optional] if isinstance(mark, Metavar)), None)


def load_settings(
    flags: Mapping[str, object] | None = None,
    config: Path | None = None,
    environ: Mapping[str, str] = os.environ,
) -> Settings:
    """Merge the sources. `flags` holds only the options that were given."""
    if config is None and environ.get(CONFIG_VARIABLE):
        config = Path(environ[CONFIG_VARIABLE])
    if config is None and DEFAULT_FILE.is_file():
        config = DEFAULT_FILE
    given = _from_file(config) if config else {}
    given |= _from_variables(environ)
    given |= {name: _Given(value, flag_of(name)) for name, value in (flags or {}).items()}
    try:
        return Settings.model_validate({name: item.value for name, item in given.items()})
    except ValidationError as error:
        problem = error.errors()[0]
        cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
        place = given[str(problem["loc"][0])].place if problem["loc"] else "settings"
        raise InputError(f"{place}: {cause}") from None


def warn_of_misspelt_variables(environ: Mapping[str, str] = os.environ) -> None:
    """Only near misses: Kubernetes sets OFFCONN_PORT and the like for a service of that name."""
    known = ["config", *Settings.model_fields]
    for variable in environ:
        name = variable.removeprefix("OFFCONN_").lower()
        if variable.startswith("OFFCONN_") and name not in known and (meant := _closest(name, known, 0.85)):
            log.warning("%s is no setting; did you mean %s?", variable, variable_of(meant))


def _closest(name: str, known: Iterable[str], likeness: float) -> str | None:
    return next(iter(difflib.get_close_matches(name, list(known), n=1, cutoff=likeness)), None)


def _from_variables(environ: Mapping[str, str]) -> dict[str, _Given]:
    variables = [*_NEO4J_VARIABLES.items(), *((name, variable_of(name)) for name in Settings.model_fields)]
    # An empty variable counts as unset, which is what `NAME=${NAME}` in a compose file leaves.
    return {
        name: _Given(environ[variable], variable) for name, variable in variables if environ.get(variable)
    }


def _from_file(path: Path) -> dict[str, _Given]:
    given = {}
    for key, value in _read_toml(path).items():
        name = key.strip().lower().replace("-", "_")
        if name not in Settings.model_fields:
            meant = _closest(name, Settings.model_fields, 0.6)
            raise InputError(f"{path}: {key!r} is no setting" + (f"; did you mean {meant}?" if meant else ""))
        if name in given:
            raise InputError(f"{path}: {name} is set twice")
        metavar = metavar_of(name)
        if isinstance(value, dict) and "=" not in (metavar or ""):
            raise InputError(f"{path}: [{key}] is no section; settings go at the top, as {name} = ...")
        if metavar == "DURATION":
            value = str(value)  # A bare number must mean what it does in a flag, not nanoseconds.
        elif metavar == "FILE" and isinstance(value, str):
            value = path.parent / os.path.expanduser(value)
        elif name == "kafka" and isinstance(value, list):
            value = ",".join(map(str, value))
        given[name] = _Given(value, f"{path}: {key}")
    return given


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text; save it as UTF-8") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
