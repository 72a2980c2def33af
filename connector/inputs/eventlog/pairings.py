"""Failures at the two ends of a link whose ports an inventory put together by their order alone."""

from collections.abc import Iterable
from operator import itemgetter

from connector.doubts import doubt, ended
from connector.events import Event, LinkSpec
from connector.inputs.eventlog.known_links import End, ends_of
from connector.inputs.eventlog.log import Source
from connector.inputs.text import shown
from connector.ports import port_key
from connector.times import MINUTE

_ONE_FAILURE = MINUTE  # Both ends of a cable notice its loss within this time.


def doubt_pairings(guessed: Iterable[LinkSpec], sources: list[Source], network: str) -> Source:
    """Two ends that fail at different times may be on two cables, so any parallel one may be out too."""
    parallel: dict[frozenset[str], list[LinkSpec]] = {}
    link_at: dict[End, LinkSpec] = {}
    for link in dict.fromkeys(guessed):
        parallel.setdefault(frozenset(link[:2]), []).append(link)
        link_at |= dict.fromkeys(ends_of(link), link)
    reports = [
        (ts, end, event.type == "port_down")
        for source in (sources if link_at else ())
        for ts, event in source.timed()
        if event.type in ("port_down", "port_up") and event.network == network
        if (end := (event.device or "", port_key(event.port or ""))) in link_at
    ]
    doubts = Source("<topology>")
    down_since: dict[End, int] = {}
    raised: dict[LinkSpec, list[Event]] = {}
    for ts, end, is_down in sorted(reports, key=itemgetter(0)):
        link = link_at[end]
        if not is_down:
            down_since.pop(end, None)
            doubts.add(0, [ended(each, ts) for each in raised.pop(link, [])[:1]])
        elif end not in down_since:
            down_since[end] = ts
            if any(ts - down_since.get(other, ts) > _ONE_FAILURE for other in ends_of(link)):
                raised[link] = [_doubt(link, each, ts, network) for each in parallel[frozenset(link[:2])]]
                doubts.add(0, raised[link])
    return doubts


def _doubt(link: LinkSpec, suspect: LinkSpec, ts: int, network: str) -> Event:
    note = (
        f"both ends of {shown(link.derived_id())} are down, but the inventory does not show that they are "
        "on one cable; write the far ports as their devices name them"
    )
    return doubt("ambiguous", link.derived_id(), note, "out", ts=ts, network=network, **suspect._asdict())
