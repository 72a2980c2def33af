"""When a BGP-LS message takes effect.

A session begins with a dump of all routes. Their times are when the router last received each, or when it
sent each, and either way they would show links coming up one by one. So a dump gets one instant. A
partition may hold one of GoBMP's topics alone, so a dump is also known without its Peer Up: it is a
source's first routes, or it repeats a route unchanged, which BGP does at no other time.
"""

from typing import Any, NamedTuple
from zlib import crc32

from connector.events import Event
from connector.times import MICROSECOND, SECOND

# A dump ends at a pause. Some routers stamp whole seconds, so one that is known to be a dump gets longer.
_PAUSE, _PAUSE_IN_SURE_DUMP = SECOND, 2 * SECOND
# GoBMP reorders messages that are close together, and their times then tell the truth.
_DISORDER = SECOND
# A dump comes in much the same order each time, so its first routes are enough to know it again.
_ROUTES_REMEMBERED = 256
_SESSIONS_REMEMBERED = 64
_LONGEST_DUMP = 30 * SECOND
_NEVER = -1

_Memory = dict[str, Any]


class Timing(NamedTuple):
    event: Event
    is_add: bool
    route: str  # the same for every message about one route
    content: str

    def settle(self, memory: _Memory) -> int:
        sources = memory.setdefault("gobmp", {})
        source = sources.setdefault(
            f"{self.event.network}/{self.event.source}",
            {"peer": _NEVER, "dumps": [], "adjacency": _new_stream(), "router": _new_stream()},
        )
        kind = self.event.type.partition("_")[0]
        if kind != "source":
            return self._route_time(source, source[kind])
        ts, streams = self.event.ts, (source["adjacency"], source["router"])
        # At each reconnect, some routers repeat the time at which the BGP session began.
        if ts <= source["peer"]:
            ts = max(source["peer"], *(stream["last"] for stream in streams)) + MICROSECOND
        source["peer"] = ts
        for stream in streams if self.is_add else ():
            stream["sessions"] = [*stream["sessions"][-_SESSIONS_REMEMBERED:], ts]
            stream["awaits_dump"] = True
        return ts

    def _route_time(self, source: _Memory, stream: _Memory) -> int:
        ts, routes = self.event.ts, stream["routes"]
        route, content = (
            str(crc32(self.route.encode())),
            crc32(self.content.encode()) if self.is_add else None,
        )
        known, known_at = routes.get(route, (None, None))
        is_change = known_at == stream["dump"] and known != content
        session = _session_begun(stream, ts) if self.is_add else None
        if session is not None:
            _begin_dump(
                source, stream, max(session, ts), max(session, ts - _LONGEST_DUMP), _PAUSE_IN_SURE_DUMP
            )
        elif not self.is_add or is_change:
            stream["open_until"] = _NEVER
        elif ts < stream["open_until"]:
            stream["open_until"] = max(stream["open_until"], ts + stream["pause"])
        elif stream["last"] == _NEVER or (known == content and known_at != ts):
            _begin_dump(source, stream, ts, ts - _PAUSE + 1, _PAUSE)
        else:
            stream["open_until"] = _NEVER
        if stream["open_until"] != _NEVER:
            ts = stream["dump"]
        elif ts < max(stream["dump"], stream["last"] - _DISORDER):
            ts = stream["last"] + MICROSECOND
        stream["last"] = max(stream["last"], ts)
        if route in routes or len(routes) < _ROUTES_REMEMBERED:
            routes[route] = [content, ts]
        return ts


def _new_stream() -> _Memory:
    """What is kept of one source's routers, or of its links."""
    times = dict.fromkeys(("last", "dump", "open_until"), _NEVER)
    return {**times, "pause": 0, "sessions": [], "awaits_dump": False, "routes": {}}


def _session_begun(stream: _Memory, ts: int) -> int | None:
    """The Peer Up that this route is the first to follow. In topics joined with `cat`, all come first."""
    sessions: list[int] = stream["sessions"]
    begun = [session for session in sessions if session <= ts] or (sessions if stream["awaits_dump"] else [])
    stream["sessions"], stream["awaits_dump"] = sessions[len(begun) :], False
    return begun[-1] if begun else None


def _begin_dump(source: _Memory, stream: _Memory, instant: int, earliest: int, pause: int) -> None:
    """Routers and links are one dump, so the second of them takes the first's instant, if not too early."""
    earliest = max(earliest, stream["last"] + MICROSECOND)
    # Rounded up, so that they also meet when they come in two topics, which know nothing of each other.
    instant = max(-(-instant // SECOND) * SECOND, earliest)
    stream["dump"] = next((dump for dump in source["dumps"] if earliest <= dump <= instant), instant)
    stream["pause"], stream["open_until"] = pause, instant + pause
    source["dumps"] = [*source["dumps"][-_SESSIONS_REMEMBERED:], stream["dump"]]
