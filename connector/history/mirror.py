"""A network's rows as they stand: the source of its snapshots, and what a repair is compared with."""

from connector.history.encoding import pack_inputs
from connector.history.ledger import OWN_KEYS
from connector.verdicts import Outcome, Pair, Risk, StoredNetwork, Verdict, open_risks

_OPEN_RISK = '["open_risk",'


class Mirror:
    def __init__(self, stored: StoredNetwork | None = None) -> None:
        stored = stored or StoredNetwork()
        self.devices = {row.name: row for row in stored.devices}
        self.links = {row.id: row for row in stored.links}
        self.current: dict[Pair, Verdict] = {(row.a, row.b): row for row in stored.current}
        self.state = {key: value for key, value in stored.state.items() if key not in OWN_KEYS}

    @property
    def weight(self) -> int:
        """About what a snapshot costs, to store or to start from, counted in events."""
        return len(self.devices) + len(self.links) + len(self.state)

    def stored(self) -> StoredNetwork:
        return StoredNetwork(self.devices.values(), self.links.values(), self.current.values(), self.state)

    def apply(self, outcome: Outcome) -> list[Risk]:
        """Returns the open risks that the outcome ends or replaces."""
        self.devices.update((row.name, row) for row in outcome.devices)
        for removed in outcome.removed_links:
            self.links.pop(removed.id, None)
        self.links.update((row.id, row) for row in outcome.links)
        for pair in outcome.dropped:
            self.current.pop(pair, None)
        self.current.update(((row.a, row.b), row) for row in outcome.current)
        replaced = {}
        for key, value in outcome.state.items():
            if is_result(key) and self.state.get(key, value) != value:
                replaced[key] = self.state[key]
            if value is None:
                self.state.pop(key, None)
            else:
                self.state[key] = value
        return open_risks(replaced)

    def inputs(self) -> bytes:
        state = (item for item in self.state.items() if not is_result(item[0]))
        return pack_inputs(self.devices.values(), self.links.values(), state)


def is_result(key: str) -> bool:
    """Whether an item of the state follows from the others and their past, as a verdict does."""
    return key.startswith(_OPEN_RISK)
