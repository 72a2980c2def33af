"""Port states from routers' syslog lines."""

from contextlib import suppress
from typing import Any

from connector.errors import InputError
from connector.events import check_record, load_json
from connector.inputs.feeds import unread
from connector.inputs.feeds.base import UNDATED, Feed, Record, section
from connector.inputs.feeds.clocks import Item, Stamped
from connector.inputs.feeds.port_words import has_word_for_failure
from connector.inputs.feeds.syslog_headers import Header, MissingYearError, header_of, hosts_in, read_header
from connector.inputs.feeds.syslog_patterns import LONGEST_LINE
from connector.times import parse_time


def read(value: bytes, record: Record, feed: Feed) -> list[Item]:
    if not value.lstrip().startswith(b"{"):
        check_record(value)
        text, sender, shipped = value.decode(errors="replace").removeprefix("\ufeff"), None, None
    elif isinstance((parcel := load_json(value)).get("message"), str):
        text = parcel["message"]
        sender = parcel.get("hostname") or section(parcel, "host").get("name") or parcel.get("host")
        stamp = parcel.get("@timestamp") or parcel.get("timestamp")
        shipped = parse_time(stamp) if stamp else None
    else:
        return [*feed.unread(unread.in_json(parcel), record)]
    items = []
    for line in text.split("\n"):
        items += _read_line(line, sender, shipped, record, feed)
        if len(line) > LONGEST_LINE:
            items += feed.unread(unread.in_overflow(line), record)
    return items


def _read_line(line: str, sender: object, shipped: int | None, record: Record, feed: Feed) -> list[Item]:
    message = feed.patterns.find(line)
    if message is None:
        return _unread(line[:LONGEST_LINE], sender, shipped, record, feed)
    if message.fields is None:
        return []
    # A user's pattern may match from the very start of the line.
    header = _header(message.header or header_of(line), shipped, record, feed)
    if header.time is None and record.timestamp is None:
        raise InputError("the line has no time")
    if not (device := header.host or sender):
        raise InputError("the line does not name its router; have the shipper put the host in front")
    return [_stamped(fields, header, record, feed) for fields in message.events(device)]


def _unread(line: str, sender: object, shipped: int | None, record: Record, feed: Feed) -> list[Item]:
    if not has_word_for_failure(line):
        return []
    text, hosts = header_of(line), hosts_in(line)
    devices = [*hosts, sender] if isinstance(sender, str) else hosts
    mentions = unread.in_message(line, devices) if devices else unread.in_record(line.encode(), record.key)
    if not mentions:
        return []
    try:
        header = _header(text, shipped, record, feed)
    except MissingYearError:
        raise
    except InputError:
        header = Header(None, None, shipped)
    if header.time is None:
        return [*feed.unread(mentions, record)]
    items: list[Item] = []
    for mention in mentions:
        with suppress(InputError):
            item = _stamped(mention.fields(), header, record, feed)
            # Only the likeliest name has a clock to keep.
            items.append(item if mention.device == mentions[0].device else item.event)
    return items


def _header(text: str, shipped: int | None, record: Record, feed: Feed) -> Header:
    header = read_header(text, feed.timezone, shipped or record.timestamp)
    return header if header.collected else header._replace(collected=shipped)


def _stamped(fields: dict[str, Any], header: Header, record: Record, feed: Feed) -> Stamped:
    event = feed.event(fields, header.time or record.timestamp or UNDATED)
    return Stamped(event, header.own, header.collected, header.is_unset)
