"""Feeds turn producers' records into events."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, tzinfo

from connector.config.feeds import FeedSettings
from connector.errors import InputError
from connector.events import DEFAULT_NETWORK
from connector.inputs.feeds import custom, envelopes, gnmic, gobmp, syslog, telegraf
from connector.inputs.feeds.aliases import Aliases
from connector.inputs.feeds.base import Decoded, Feed, Reader, Record
from connector.inputs.feeds.clocks import Clocks, ClockState, Skew
from connector.inputs.feeds.saved import SavedRecords
from connector.inputs.feeds.syslog_patterns import Patterns

__all__ = [
    "FEED_NAMES",
    "ClockState",
    "Clocks",
    "Decoded",
    "Feed",
    "Record",
    "SavedRecords",
    "Skew",
    "feed_of",
    "open_feed",
]

# An envelope is recognised by its shape, so one reader serves offconn's events, bare or wrapped.
_READERS: dict[str, Reader] = {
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
    is_thorough = read in (gnmic.read, telegraf.read, syslog.read)
    return Feed(read, Aliases(aliases or {}), timezone, network, Patterns(), is_thorough)


def feed_of(settings: FeedSettings, aliases: Mapping[str, str] | None = None) -> Feed:
    """The feed that the settings describe. Their aliases outrank those given here, an inventory's."""
    aliases = {**(aliases or {}), **settings.aliases}
    feed = open_feed(settings.feed, aliases=aliases, timezone=settings.zone, network=settings.network)
    if settings.schema_registry:
        from connector.inputs.feeds.registry import WireFormat  # TLS and HTTP are slow to import.

        feed = replace(feed, wire_format=WireFormat(settings))
    elif settings.protobuf_descriptors:
        raise InputError("--protobuf-descriptors needs --schema-registry, which names each record's message")
    return replace(
        feed, patterns=Patterns(settings.syslog_pattern), trusts_record_time=settings.gobmp_record_time
    )
