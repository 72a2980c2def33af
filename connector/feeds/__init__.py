"""Feeds turn producers' records into events."""

from collections.abc import Mapping
from datetime import UTC, tzinfo

from connector.events import DEFAULT_NETWORK, Event, parse_events
from connector.feeds.base import Feed, Record

__all__ = ["FEED_NAMES", "Feed", "Record", "open_feed"]

FEED_NAMES = ("events", "gnmic", "telegraf", "gobmp", "syslog", "connect", "debezium", "cloudevents")


def open_feed(
    name: str = "events",
    *,
    aliases: Mapping[str, str] | None = None,
    timezone: tzinfo = UTC,
    network: str = DEFAULT_NETWORK,
) -> Feed:
    class Own:
        def decode(self, record: Record) -> list[Event]:
            return parse_events(record.value, record.timestamp, network, timezone) if record.value else []

    return Own()
