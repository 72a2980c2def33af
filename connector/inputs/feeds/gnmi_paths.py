"""Where gNMI data models keep a port's state. Subinterfaces and protocols reuse the leaves' names."""

from connector.errors import InputError

Path = tuple[str, ...]

STATE_PATHS: tuple[Path, ...] = (
    ("interfaces", "interface", "state", "oper-status"),  # OpenConfig
    ("interfaces-state", "interface", "oper-status"),  # IETF
    ("interfaces", "interface", "oper-status"),
    ("interface", "oper-state"),  # SR Linux
    ("state", "port", "oper-state"),  # SR OS
)


def elements(path: object) -> Path:
    """A path's elements, without its origin and module prefixes, and with hyphens for underscores."""
    names = (element.rpartition(":")[2] for element in str(path).replace("_", "-").split("/"))
    return tuple(filter(None, names))


def is_start_of_state_path(path: Path) -> bool:
    return any(known[: len(path)] == path for known in STATE_PATHS)


def is_end_of_state_path(path: Path) -> bool:
    return any(known[-len(path) :] == path for known in STATE_PATHS)


def is_up(state: object) -> bool:
    """Testing, dormant, unknown and the rest carry no traffic, so all but up count as down."""
    if not isinstance(state, (str, int)):
        raise InputError(f"a port's state must be text such as UP or DOWN, not {state!r:.40}")
    return str(state).rpartition(":")[2].strip().lower() in ("up", "1", "true")
