"""Feeds turn producers' records into events."""

from collections.abc import Mapping
from datetime import UTC, tzinfo

from connector.errors import InputError
from connector.events import DEFAULT_NETWORK
from connector.inputs.feeds import custom, envelopes, gnmic, gobmp, syslog, telegraf
from connector.inputs.feeds.aliases import Aliases
from connector.inputs.feeds.base import Feed, Record

__all__ = ["FEED_NAMES", "Feed", "Record", "open_feed"]

# An envelope is recognised by its shape, so one reader serves offconn's events, bare or wrapped.
_READERS = {
    "offconn": envelopes.read,
    "connect": envelopes.read,
    "debezium": envelopes.read,
    "cloudevents": envelopes.read,
    "gnmic": gnmic.read,
    "telegraf": telegraf.read,
    "gobmp": gobmp.read,
    "syslog": syslog.read,
}
FEED_NAMES = tuple(_READERS)


def open_feed(
    name: str = "offconn",
    *,
    aliases: Mapping[str, str] | None = None,
    timezone: tzinfo = UTC,
    network: str = DEFAULT_NETWORK,
) -> Feed:
    """The feed of that name, or one around a user's decoder named as `module:function`."""
    read = custom.load(name) if ":" in name else _READERS.get(name.lower())
    if read is None:
        raise InputError(f"unknown feed {name!r}; use one of {', '.join(FEED_NAMES)}, or module:function")
    return Feed(read, Aliases(aliases or {}), timezone, network)
