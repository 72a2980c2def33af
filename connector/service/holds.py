"""Records that a producer's open transaction keeps from being read: its own, and all that follow them."""

from typing import NamedTuple

from connector.broker import Partition, Survey


class Hold(NamedTuple):
    written: int  # it ends once reading can get this far
    since: int  # on the steady clock
    is_dated: bool  # false if it was there at the first look, and so may be older than `since`


class Holds:
    """A busy transactional producer always has a transaction open, but each hold of it is brief."""

    def __init__(self) -> None:
        self.open: dict[Partition, Hold] = {}
        self.hidden: dict[Partition, int] = {}  # how many records each keeps back
        self._last_survey: int | None = None

    def sight(self, survey: Survey, asked: int) -> None:
        ends = survey.ends
        self.hidden = {key: last - ends[key] for key, last in survey.written.items() if last > ends[key]}
        earlier, since = self.open, self._last_survey or asked
        self.open = {
            key: earlier[key]
            if key in earlier and earlier[key].written > ends[key]
            else Hold(survey.written[key], since, self._last_survey is not None)
            for key in self.hidden
        }
        self._last_survey = asked
