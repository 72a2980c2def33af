"""What bears on verdicts but is no event: the pairs, the core and the flags that `run` was given."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from connector.events import FIELDS, Event
from connector.verdicts import Network, StoredNetwork


class Configuration(NamedTuple):
    """Made by `of`, two that mean the same are equal."""

    watches: tuple[tuple[str, str], ...] = ()
    core: tuple[str, ...] = ()
    no_transit: tuple[str, ...] = ()
    transit: tuple[str, ...] = ()
    groups: tuple[Event, ...] = ()

    @classmethod
    def of(
        cls,
        watches: Iterable[tuple[str, str]] = (),
        core: Iterable[str] = (),
        no_transit: Iterable[str] = (),
        transit: Iterable[str] = (),
        groups: Iterable[Event] = (),
    ) -> Self:
        members = {tuple(_member(event).items()) for event in groups}
        return cls(
            tuple(sorted({(min(pair), max(pair)) for pair in watches})),
            tuple(sorted(set(core))),
            tuple(sorted(set(no_transit))),
            tuple(sorted(set(transit))),
            tuple(Event(ts=0, **dict(member)) for member in sorted(members)),
        )

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        groups = [Event(ts=0, **member) for member in plain["groups"]]
        return cls.of(plain["watches"], plain["core"], plain["no_transit"], plain["transit"], groups)

    def to_plain(self) -> dict[str, Any]:
        return self._asdict() | {"groups": [_member(event) for event in self.groups]}

    def network(self, name: str, stored: StoredNetwork | None, **options: Any) -> Network:
        return Network(
            name,
            self.watches,
            self.core,
            stored,
            no_transit=self.no_transit,
            transit=self.transit,
            groups=self.groups,
            **options,
        )

    def backfilled(self, present: Self) -> Self:
        """An earlier configuration with all that the present one says. What that leaves out stays."""
        has_patterns = present.no_transit or present.transit
        return self.of(
            self.watches + present.watches,
            present.core or self.core,
            present.no_transit if has_patterns else self.no_transit,
            present.transit if has_patterns else self.transit,
            present.groups or self.groups,
        )


def _member(event: Event) -> dict[str, Any]:
    values = {name: getattr(event, name) for name in FIELDS if name not in ("ts", "network", "note")}
    return {name: value for name, value in values.items() if value is not None}
