"""The net under every feed: finds ports that a record names beside a word for failure.

Nothing here knows a vendor or the topology, which decides later whether a guess is one of its ports.
The guesses are stored, so nothing that may be a secret becomes one, and no note quotes the record.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import tzinfo
from typing import Any, NamedTuple

from connector.errors import InputError
from connector.events import load_json
from connector.inputs.feeds.port_words import failure_in, has_word_for_failure, ports_in, without_secrets
from connector.inputs.feeds.syslog_headers import header_of, hosts_in, names_host, read_header
from connector.inputs.feeds.syslog_patterns import LONGEST_LINE
from connector.limits import MAX_RECORD_BYTES
from connector.times import parse_time

# As the device or the port of an `unread` event: the record does not say which.
ANY = "*"

_MOST_MENTIONS = 64
_DEEPEST = 12


def _keys(pattern: str) -> re.Pattern[str]:
    """Matches a key's path, which `_leaves` writes in lower case with `/` and no other punctuation."""
    return re.compile(rf"(?:^|/)(?:{pattern})$")


_DEVICE_KEY = _keys(
    r"(?:local|src|source|remote|agent|log)?(?:device|host|router|switch|node|system|sys|element|ne)"
    r"(?:/?(?:name|id|idstr))?|source|target|src|logsource|instance|ip|[abz]"
)
_PORT_KEY = _keys(r"\w*(?:port|interface|intf|iface|if|ifc|member)(?:/?(?:name|id|descr))?")
_TIME_KEY = _keys(r"ts|timestamp|time|datetime|eventtime|date")
_UP_KEY = _keys(
    r"(?:is|link|port|oper)?up|carrier|link|(?:if|interface|port)?(?:oper|link|admin)(?:status|state)"
)
# What was, what people wrote, and what describes the record's own shape.
_HARMLESS_KEY = re.compile(
    r"(?:^|/)(?:before|old\w*|prev\w*|from\w*|schema|(?:if)?alias|comments?|subscriptionname"
    r"|\w*(?:password|secret|community|token)\w*)(?:/|$)"
)
_END_KEY = re.compile(r"(.*/)?([abz])(?:port)?")
# The fields of offconn's own events, by the first word of their type.
_OWN_FIELDS = {
    "link": ("a", "a_port", "b", "b_port", "link"),
    "device": ("device",),
    "port": ("device", "port"),
}
_OWN_TYPE = re.compile(r"(?:.*\.)?(link|device|port)", re.IGNORECASE)
_PAIR = re.compile(r"""(?<![\w.@-])([\w.@-]+)["']?\s*[=:]\s*(?:"([^"]*)"|'([^']*)'|([^\s,;]+))""")
_UNIX_TIME = re.compile(r"^(1\d{9}(?:\d{3}){0,3})\b| (1\d{9}(?:\d{3}){0,3})\s*$")
_MNEMONIC = re.compile(r"%[\w-]+-\d-\w")
_WORD = re.compile(r"(?<![\w.:/-])(?:[A-Za-z][\w.-]*|\d+(?:\.\d+){3})(?![\w/.-])")


class Mention(NamedTuple):
    device: str
    port: str
    word: str
    when: object = None  # a value that may be a time
    header: str = ""  # or text that may hold one
    subject: tuple[tuple[str, str], ...] = ()  # an event's own fields, in place of `device` and `port`

    def fields(self) -> dict[str, Any]:
        note = (
            f"a record that no rule reads has {self.word!r} beside its name; "
            "mend it, or have it read or ignored with --syslog-pattern or a decoder"
        )
        subject = dict(self.subject) or {"device": self.device, "port": self.port}
        return {"type": "unread", "kind": "unread", **subject, "note": note}

    def time(self, zone: tzinfo, received: int | None) -> int | None:
        with suppress(InputError):
            if self.when:
                return parse_time(self.when, zone)
            if time := read_header(header_of(self.header), zone, received).time:
                return time
            if unix_time := _UNIX_TIME.search(self.header):
                return parse_time(unix_time[1] or unix_time[2])
        return received


def in_record(value: bytes, key: bytes | None = None) -> list[Mention]:
    """Search a record of any format."""
    with suppress(InputError):
        document = load_json(value)
        if isinstance(document, (dict, list)):
            return in_json(document)
    text = value[:MAX_RECORD_BYTES].decode(errors="replace")
    sender = _WORD.findall(key.decode(errors="replace"))[:1] if key else []
    lines = [text] if text.lstrip().startswith(("{", "[")) else text.split("\n")
    return [mention for line in lines for mention in _in_text(line[:LONGEST_LINE], sender)][:_MOST_MENTIONS]


def in_json(document: object) -> list[Mention]:
    """Search a JSON value. Each item of an array is a message of its own."""
    messages = document if isinstance(document, list) else [document]
    return [each for message in messages for each in _in_leaves(list(_leaves(message)))][:_MOST_MENTIONS]


def in_leaves_of(device: str, keys: dict[str, Any], leaves: dict[str, Any]) -> list[dict[str, Any]]:
    """Search a device's telemetry, whose keys can name a port but say nothing of its state."""
    if not any(_failure(key, value) for key, value in _leaves(leaves) if not _HARMLESS_KEY.search(key)):
        return []
    names = {tag: key for tag, key in keys.items() if not _DEVICE_KEY.search(_key(tag))}
    found = _in_leaves([*_leaves(leaves), *_leaves(names)])
    return [
        mention.fields() for mention in dict.fromkeys(m._replace(device=device, when=None) for m in found)
    ]


def in_message(text: str, devices: list[str]) -> list[Mention]:
    """Search what one of these devices said."""
    # A router may be called dns-1 or down-town.
    word = failure_in(" ".join(each for each in text.split(" ") if each.rstrip(":") not in devices))
    for device in devices if word else ():
        text = text.replace(f"{device}-", " ")  # as in a link's name, elm-Gi0/1
    ports = ports_in(text) if word else []
    return [Mention(device, port, word or "") for device in devices or [ANY] for port in ports]


def in_overflow(line: str) -> list[Mention]:
    """Search what the patterns do not reach. Such a line is often many, of any routers, run together."""
    pieces = (line[start : start + 200] for start in range(LONGEST_LINE - 100, len(line), 100))
    found = {each.port: each for piece in pieces for each in in_message(piece, [])}
    return list(found.values())[:_MOST_MENTIONS]


def _in_text(line: str, senders: list[str]) -> list[Mention]:
    if not has_word_for_failure(line):
        return []
    # Damaged JSON, line protocol and key=value logs all name their fields.
    pairs = [(_key(key), "".join(values)) for key, *values in _PAIR.findall(line)]
    names_subject = any(key == "link" or _DEVICE_KEY.search(key) for key, _ in pairs)
    if names_subject and (found := _in_leaves([*pairs, ("", line)])):
        return [mention._replace(header=line) for mention in found]
    ports = ports_in(line)
    words = [word for word in _WORD.findall(without_secrets(line)) if not has_word_for_failure(word)]
    devices = hosts_in(line) + [word for word in words if word not in ports[-1:]][:6]
    # A router that leaves its name out of its line may be any.
    if (mnemonic := _MNEMONIC.search(line)) and not senders and not names_host(line[: mnemonic.start()]):
        devices = []
    return [each._replace(header=line) for each in in_message(line, [*dict.fromkeys(senders + devices)])]


def _in_leaves(leaves: list[tuple[str, Any]]) -> list[Mention]:
    leaves = [(key, value) for key, value in leaves if not _HARMLESS_KEY.search(key)]
    word = next(filter(None, (_failure(key, value) for key, value in leaves)), None)
    if word is None or any(key.endswith("deleted") and value in (True, "true") for key, value in leaves):
        return []
    texts = {key: str(value) for key, value in leaves if type(value) in (str, int) and value != ""}
    when = next((value for key, value in leaves if _TIME_KEY.search(key)), None)
    if subject := _own_subject(texts):
        return [Mention(ANY, ANY, word, when, subject=subject)]
    ends = [
        (texts[key], texts[f"{key}port"])
        for key in texts
        if _END_KEY.fullmatch(key) and f"{key}port" in texts
    ]
    if not ends:
        devices = [text for key, text in texts.items() if _DEVICE_KEY.search(key)]
        ports = [text for key, text in texts.items() if _PORT_KEY.search(key)]
        for key, value in leaves:
            if isinstance(value, str) and not _DEVICE_KEY.search(key) and not _TIME_KEY.search(key):
                ports += ports_in(value[:LONGEST_LINE]) if not _PORT_KEY.search(key) else []
                devices += hosts_in(value[:LONGEST_LINE])
        ends = [(device, port) for port in dict.fromkeys(ports) for device in dict.fromkeys(devices or [ANY])]
    return [Mention(device, port, word, when) for device, port in ends[:_MOST_MENTIONS]]


def _own_subject(texts: dict[str, str]) -> tuple[tuple[str, str], ...]:
    """What a record names that is one of offconn's own events, but for some fault."""
    kinds = (_OWN_TYPE.match(text[:200]) for key, text in texts.items() if key.rpartition("/")[2] == "type")
    if (kind := next(filter(None, kinds), None)) is None:
        return ()
    by_name = {key.rpartition("/")[2]: text for key, text in texts.items()}
    names = _OWN_FIELDS[kind[1].lower()]
    given = {name: by_name[_key(name)] for name in (*names, "network") if _key(name) in by_name}
    is_whole = given.keys() >= {"a", "b"} or given.keys() >= set(names)
    if not is_whole and "link" in given:
        return tuple((name, text) for name, text in given.items() if name in ("link", "network"))
    return tuple(given.items()) if is_whole else ()


def _failure(key: str, value: object) -> str | None:
    if _UP_KEY.search(key) and value in (False, 2, 7, "0", "2", "7", "false"):
        return "down"
    if value is True:
        return failure_in(key.rpartition("/")[2])
    if not isinstance(value, str) or _DEVICE_KEY.search(key) or _PORT_KEY.search(key):
        return None
    # A port's description is what people wrote; an alarm's names the port again.
    if key.endswith("description") and not ports_in(value[:LONGEST_LINE]):
        return None
    return failure_in(value[:LONGEST_LINE])


def _key(name: object) -> str:
    return re.sub(r"[^a-z0-9/]", "", str(name)[-200:].lower())


def _leaves(value: object, path: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    if depth > _DEEPEST:
        return
    if isinstance(value, dict):
        for key, inner in value.items():
            # YANG as JSON often has a port's name for a key.
            if isinstance(inner, dict) and _PORT_KEY.search(path) and re.search(r"\d", str(key)):
                yield f"{path}/{_key(key)}/port", key
            yield from _leaves(inner, f"{path}/{_key(key)}", depth + 1)
    elif isinstance(value, list):
        for position, inner in enumerate(value):
            yield from _leaves(inner, f"{path}/{position}" if isinstance(inner, dict) else path, depth + 1)
    else:
        yield path, value
