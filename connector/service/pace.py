"""When the run loop surveys the log, and when it hands over a backlog. Moments are on the steady clock."""

from connector.config import Settings
from connector.times import MILLISECOND, SECOND

_IDLE_SURVEY_INTERVAL = 3 * SECOND
_SHORTEST_GATHERING = 75 * MILLISECOND
_LONGEST_GATHERING = 4 * SECOND
_PRODUCERS_RETURN = 10 * SECOND
_LOOK_INTERVAL = 200 * MILLISECOND


class Pace:
    def __init__(self, settings: Settings) -> None:
        self.next_survey = self.next_batch = self._next_look = 0
        self.silence_counts_from = 0
        self._lateness = settings.lateness
        # While windows are open, each closes up to this much later than it could.
        self._busy_interval = min(max((settings.window + settings.lateness) // 20, 200 * MILLISECOND), SECOND)
        self._idle_interval = _IDLE_SURVEY_INTERVAL
        if settings.silence:
            self._idle_interval = min(max(settings.silence // 4, self._busy_interval), self._idle_interval)
        self._gathering = _SHORTEST_GATHERING

    def is_time_to_look(self, now: int) -> bool:
        """Looking for blind spots visits every network, so not each turn does."""
        if now < self._next_look:
            return False
        self._next_look = now + _LOOK_INTERVAL
        return True

    def reconnected(self, now: int) -> None:
        """Producers were cut off too, and need a moment to send what they hold."""
        self.silence_counts_from = now + min(self._lateness, _PRODUCERS_RETURN)

    def surveyed(self, now: int, is_waiting: bool) -> None:
        self.next_survey = now + (self._busy_interval if is_waiting else self._idle_interval)

    def read(self, now: int) -> None:
        self.next_survey = min(self.next_survey, now + self._busy_interval)

    def solved(self, now: int, spent: int, is_behind: bool) -> None:
        # A backlog's first batches are small, to give Neo4j work early. Each has a fixed cost, so they grow;
        # but slowly, because nothing overlaps the writing of the last.
        grown = self._gathering * 4 // 3
        self._gathering = min(grown, _LONGEST_GATHERING) if is_behind else _SHORTEST_GATHERING
        self.next_batch = now + max(self._gathering, spent)
