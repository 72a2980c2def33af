"""Small event logs that the tests of audits share."""

import json

START = 1_772_323_200  # 2026-03-01T00:00:00Z


def event(second, kind, *names, **fields):
    keys = (
        ("device",) if kind.startswith("device") else ("device", "port") if kind.startswith("port") else "ab"
    )
    return {"ts": START + second, "type": kind, **dict(zip(keys, names, strict=False)), **fields}


def ring(*names, **fields):
    return [event(0, "link_up", a, b, **fields) for a, b in zip(names, [*names[1:], names[0]], strict=True)]


def outage(start, end, a, b):
    return [event(start, "link_down", a, b), event(end, "link_up", a, b)]


# ams and mil lie opposite on a ring, and oslo hangs on ams. Over 1,000 s the two have one path for
# 8 s, and again from 300 to 500 s but for the 50 s in which they are cut off.
RING = [
    *ring("ams", "fra", "mil", "par"),
    event(0, "link_up", "ams", "oslo"),
    *outage(100, 108, "ams", "fra"),
    *outage(300, 450, "ams", "fra"),
    *outage(400, 500, "mil", "par"),
    event(1000, "device_up", "ams"),
]


def write(folder, events, name="events.jsonl"):
    path = folder / name
    path.write_text("".join(json.dumps(one) + "\n" for one in events))
    return path


def rows(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def line_with(text, *words):
    """The one line that has all these words, with single spaces."""
    [line] = [line for line in text.splitlines() if all(word in line for word in words)]
    return " ".join(line.split())
