"""The names of devices: aliases, labels that repeat, and names that may be one device."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from connector.inputs.feeds.aliases import Aliases
from connector.inputs.inventory.listings import Device, End
from connector.inputs.inventory.words import named
from connector.spelling import likeness, squeezed

_SERIAL_NUMBER = re.compile(r"\([A-Z0-9]{8,}\)$")  # as CDP adds it
_OTHER_NAMES = {"label", "name", "hostname", "sysname", "fqdn"}
_OTHER_NAMES |= {"ip", "ipaddress", "mgmtip", "managementip", "loopback", "routerid"}
_PREFIX_LENGTH = re.compile(r"^([\d.]{7,})/\d+$")
_DOMAIN = re.compile(r"(?<=[^.])(\.[a-z0-9-]+)*\.[a-z][a-z0-9-]*\.?$")


class Renamer:
    """Applies --alias to an inventory. A name that some alias leads to is final."""

    def __init__(self, aliases: Mapping[str, str]) -> None:
        self._aliases = Aliases(aliases)
        self._targets = {name for seen, name in aliases.items() if "*" not in name and ":" not in seen}
        # Under `*=*.example`, a name that has the domain must not get it twice.
        self._longer = [
            name.split("*") for seen, name in aliases.items() if "*" in name and len(name) > len(seen)
        ]

    def __bool__(self) -> bool:
        return bool(self._aliases)

    def device(self, name: str) -> str:
        is_final = name in self._targets or any(
            name.startswith(start) and name.endswith(end) for start, end in self._longer
        )
        return name if is_final else self._aliases.device(name)

    def port(self, device: str, port: str | None) -> str | None:
        return self._aliases.port(device, port)

    def end(self, end: End) -> End:
        device = self.device(end.device)
        port, bundle, parent = (self.port(device, name) for name in (end.port, end.bundle, end.parent))
        return end._replace(device=device, port=port, bundle=bundle, parent=parent)


def other_names(devices: Iterable[Device], taken: Collection[str]) -> dict[str, str]:
    """The labels, host names and addresses that are one device's alone, each with that device's name."""
    owners: dict[str, set[str]] = {}
    for device in devices:
        for key in _OTHER_NAMES.intersection(device.attributes):
            other = _PREFIX_LENGTH.sub(r"\1", " ".join(device.attributes[key].split())).lower()
            if other != device.name.lower() and named(other) and not other.isdecimal() and "*" not in other:
                owners.setdefault(other, set()).add(device.name)
    names = {name.lower() for name in taken} if owners else ()
    return {other: min(its) for other, its in sorted(owners.items()) if len(its) == 1 and other not in names}


def look_alikes(names: Collection[str]) -> list[list[str]]:
    """Sets of names that differ only in letter case, punctuation, leading zeros or a domain.

    >>> look_alikes(["sw-01", "SW1", "sw1.example.net", "sw1-1", "sw11", "r1.ams", "r1.fra"])
    [['sw-01', 'SW1', 'sw1.example.net']]
    """
    folded = {name: likeness(_SERIAL_NUMBER.sub("", name)) for name in names if not name.isdecimal()}
    keys = {name: squeezed(text) for name, text in folded.items()}
    known = set(keys.values())
    alike: dict[str, list[str]] = {}
    for name, key in keys.items():
        if "." in key and _DOMAIN.search(folded[name]):
            parts = key.rstrip(".").split(".")
            stems = (".".join(parts[:length]) for length in range(1, len(parts) + 1))
            key = next((stem for stem in stems if stem in known), key)
        alike.setdefault(key, []).append(name)
    return [group for group in alike.values() if len(group) > 1]


def distinct_names(labels: Mapping[str, str]) -> dict[str, str]:
    """Name each id by its label; where labels repeat, by `label#id`. Merging them would invent paths."""
    uses = Counter(labels.values())
    names = {}
    for key, label in labels.items():
        name = label
        if uses[label] > 1:
            name = f"{label}#{key}"
            while name in uses:
                name += "#"
            uses[name] = 1
        names[key] = name
    return names
