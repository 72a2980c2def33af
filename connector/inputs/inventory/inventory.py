"""What exists in a network, with no word on its state."""

from collections import Counter
from dataclasses import dataclass, field, replace

from connector.events import DEFAULT_NETWORK, INVENTORY, Event, LinkSpec, inventory_events
from connector.inputs.inventory.listings import Position

__all__ = ["Inventory", "Position"]


@dataclass
class Inventory:
    devices: dict[str, Position | None]
    links: list[LinkSpec]
    left_out: Counter[str] = field(default_factory=Counter)  # by reason
    aliases: dict[str, str] = field(default_factory=dict)  # other names that the file gives its devices
    notes: list[str] = field(default_factory=list)  # what was assumed or left out, for the user
    # Undated events: transit_off, risk_declared, link_shared, link_labelled, port_bundled and doubt.
    facts: list[Event] = field(default_factory=list)
    # Parallel links whose two ports were put together by their order alone.
    guessed: list[LinkSpec] = field(default_factory=list)

    def events(self, ts: int, network: str = DEFAULT_NETWORK) -> list[Event]:
        """One step that applies the difference from the last inventory, and revives no failed link."""
        *declared, complete = inventory_events(self.links, self.devices, ts, network)
        return [*declared, *self.fact_events(ts, network), complete]

    def fact_events(self, ts: int, network: str = DEFAULT_NETWORK) -> list[Event]:
        return [replace(fact, ts=ts, network=network, source=INVENTORY) for fact in self.facts]

    def lone_devices(self) -> list[str]:
        linked = {end for link in self.links for end in (link.a, link.b)}
        return [device for device in self.devices if device not in linked]
