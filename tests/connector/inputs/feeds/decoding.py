import json

from connector.inputs.feeds import Record, open_feed
from connector.times import parse_time

RECEIVED = parse_time("2026-03-01T12:00:05Z")


def decode(feed, value, received=RECEIVED, headers=(), **options):
    """Decode text, or anything else as JSON."""
    text = value if isinstance(value, str) else json.dumps(value)
    return open_feed(feed, **options).decode(Record(text.encode(), received, None, headers))


def ports(events):
    return [(event.device, event.port, event.type.removeprefix("port_")) for event in events]
