"""One network's state, advanced by events."""

from collections.abc import Iterable

from connector.verdicts.rows import DeviceRow, Entry, LinkRow, Outcome, StoredNetwork, Verdict


class Network:
    last_step: int | None
    reconfigured: bool

    def __init__(
        self,
        name: str,
        watches: Iterable[tuple[str, str]] = (),
        core: Iterable[str] = (),
        stored: StoredNetwork | None = None,
        *,
        flags: bool = True,
        threads: int | None = None,
    ) -> None:
        self.name = name

    def advance(self, entries: Iterable[Entry]) -> Outcome:
        raise NotImplementedError

    def devices(self) -> list[DeviceRow]:
        raise NotImplementedError

    def links(self) -> list[LinkRow]:
        raise NotImplementedError

    def current(self) -> list[Verdict]:
        raise NotImplementedError

    def missing_devices(self) -> list[str]:
        raise NotImplementedError
