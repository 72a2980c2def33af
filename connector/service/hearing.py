"""When a network was heard, and the silences between. Times are those of the wall clock."""

from bisect import bisect_left

Silence = tuple[int, int | None]


class Hearing:
    """Partitions are read at their own pace, so a silence may yet be broken by a record of a slower one."""

    def __init__(self, heard_at: int | None, silent_since: int | None, presumed: int) -> None:
        """`silent_since` is the start of a gap that is open. `presumed` stands in until it is heard."""
        self.heard_at = heard_at
        self.silent_since = silent_since
        self._presumed = presumed
        self._settled: list[Silence] = []
        self._suspected: list[tuple[int, int]] = []

    @property
    def last_sign(self) -> int:
        return self._presumed if self.heard_at is None else self.heard_at

    def hear(self, time: int, limit: int | None) -> None:
        """`limit` is the longest silence that is no gap."""
        if self.heard_at is not None and time <= self.heard_at:
            self._break_silence(time, limit)
            return
        if self.silent_since is not None:
            self.end_silence(time)
        elif limit and self.heard_at is not None and time - self.heard_at > limit:
            self._suspected.append((self.heard_at, time))
        self.heard_at = time

    def begin_silence(self) -> None:
        self.silent_since = self.last_sign
        self._settled.append((self.silent_since, None))

    def end_silence(self, time: int) -> None:
        if self.silent_since is not None:
            self._settled.append((self.silent_since, time))
            self.silent_since = None

    def has_silences(self, read_to: float) -> bool:
        return bool(self._settled) or (bool(self._suspected) and self._suspected[0][1] <= read_to)

    def take_silences(self, read_to: float) -> list[Silence]:
        """Those begun or ended since the last call. Every partition has been read up to `read_to`."""
        certain = [silence for silence in self._suspected if silence[1] <= read_to]
        del self._suspected[: len(certain)]
        settled, self._settled = self._settled, []
        return [*dict([*certain, *settled]).items()]

    def _break_silence(self, time: int, limit: int | None) -> None:
        place = bisect_left(self._suspected, (time,)) - 1
        if limit and place >= 0 and time < self._suspected[place][1]:
            since, until = self._suspected[place]
            parts = ((since, time), (time, until))
            self._suspected[place : place + 1] = [part for part in parts if part[1] - part[0] > limit]
