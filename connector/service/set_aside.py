"""The gaps that dead letters leave, where they may have told of a failure. No I/O."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from operator import attrgetter

from connector.broker import Chunk
from connector.config import Settings
from connector.errors import InputError
from connector.events import load_json
from connector.limits import MAX_NAME_LENGTH
from connector.service.intake import Intake
from connector.store.freshness import GapRow
from connector.times import HOUR, MILLISECOND, parse_time
from connector.verdicts import Network

# These records are malformed, so their fields are searched for, not parsed.
_TYPES = re.compile(r'"type"\s*:\s*"([^"]*)')
_TIMES = re.compile(r'"ts"\s*:\s*"?([^",}\]]*)')
_NETWORKS = re.compile(rf'"network"\s*:\s*("(?:[^"\\]|\\.){{1,{MAX_NAME_LENGTH}}}")')
_TAKES_NO_PATH = re.compile(r"\w+_(up|on)|heartbeat|query|watch|unwatch")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1f]")

_offset = attrgetter("offset")


class SetAside:
    """A network's letters of one hour share a gap, so that a broken producer cannot flood the graph."""

    def __init__(self, settings: Settings, networks: Mapping[str, Network]) -> None:
        self._settings = settings
        self._networks = networks
        self._gaps: dict[tuple[str, int], GapRow] = {}

    def note(self, chunk: Chunk, intake: Intake, now: int) -> None:
        arrivals = intake.arrivals
        for letter in intake.letters:
            record = chunk.records[bisect_left(chunk.records, letter.offset, key=_offset)]
            text = (letter.value if letter.item else record.value or b"").decode(errors="replace")
            first = bisect_left(arrivals, letter.offset, key=_offset)
            after = bisect_right(arrivals, letter.offset, key=_offset)
            if not _may_take_a_path(text):
                continue
            # What a single message names has become a doubt, which is more exact than a gap.
            is_single = not letter.item and not text.lstrip().startswith("[")
            doubted = {each.event.network for each in arrivals[first:after] if is_single}
            stamp = min(now, record.timestamp * MILLISECOND) if record.timestamp >= 0 else now
            own_times = self._times_in(text, stamp, now)
            for network in self._networks_in(text) - doubted:
                last_step = self._networks[network].last_step if network in self._networks else None
                times = own_times or [
                    arrivals[first - 1].ts if first else last_step or stamp,
                    arrivals[after].ts if after < len(arrivals) else stamp,
                ]
                self._widen(network, min(times), max(times) + MILLISECOND, letter.origin)

    def take_gaps(self) -> list[GapRow]:
        """To be committed with the checkpoint that passes their records."""
        gaps, self._gaps = self._gaps, {}
        return list(gaps.values())

    def _times_in(self, text: str, stamp: int, now: int) -> list[int]:
        """Empty unless every event's time can be read and believed."""
        try:
            times = [parse_time(each.strip(), self._settings.zone) for each in _TIMES.findall(text)]
        except InputError:
            return []
        if len(times) < len(_TYPES.findall(text)) and _parsed(text) is not None:
            times.append(stamp)
        return times if max(times, default=0) <= now else []

    def _networks_in(self, text: str) -> set[str]:
        named = [name for each in _NETWORKS.findall(text) if isinstance(name := _parsed(each), str)]
        if len(named) >= max(1, len(_TYPES.findall(text))):
            return set(named)
        is_unnamed = _parsed(text) is not None or not self._networks
        return {*named, *([self._settings.network] if is_unnamed else self._networks)}

    def _widen(self, network: str, since: int, until: int, origin: str) -> None:
        hour = since // HOUR
        reason = f"records that may tell of a failure were set aside, first {origin}"
        gap = self._gaps.get((network, hour)) or GapRow(network, f"set aside {hour}", since, until, reason)
        self._gaps[network, hour] = gap._replace(
            since=min(since, gap.since), until=max(until, gap.until or until)
        )


def _may_take_a_path(text: str) -> bool:
    from connector.inputs.eventlog.log import may_be_failure  # The file readers are slow to import.

    if may_be_failure(text) or _BINARY.search(text):
        return True
    return not all(map(_TAKES_NO_PATH.fullmatch, _TYPES.findall(text)))


def _parsed(text: str) -> object:
    try:
        return load_json(text)
    except InputError:
        return None
