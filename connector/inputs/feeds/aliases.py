"""The names under which producers report devices and ports, and the topology's own."""

import re
from collections.abc import Mapping

from connector.errors import InputError
from connector.events import Event
from connector.limits import MAX_NAME_LENGTH

_HOST_AND_PORT = re.compile(r"(?:\[(.+)\]|([^:]+)):\d+")


class Aliases:
    """Each key is a device as reported, a pattern with one `*`, or `device:port`. Case is ignored.

    >>> aliases = Aliases({"10.0.0.1": "ams", "clab-lab-*": "*", "ams:ifIndex.502": "et-0/0/1"})
    >>> aliases.device("10.0.0.1"), aliases.device("clab-lab-fra"), aliases.port("ams", "ifIndex.502")
    ('ams', 'fra', 'et-0/0/1')
    """

    def __init__(self, aliases: Mapping[str, str]) -> None:
        self._exact = {seen.lower(): name for seen, name in aliases.items() if "*" not in seen}
        self._indexed = {seen.rstrip("0123456789") for seen in self._exact if ":ifindex." in seen}
        self._patterns = []
        for seen, name in aliases.items():
            if seen.count("*") > 1 or name.count("*") > seen.count("*"):
                raise InputError(f"alias {seen!r}={name!r}: a pattern has one *, which its name may repeat")
            if "*" in seen:
                pattern = "(.+)".join(map(re.escape, seen.split("*")))
                self._patterns.append((re.compile(pattern, re.IGNORECASE), name))

    def __bool__(self) -> bool:
        return bool(self._exact or self._patterns)

    def device(self, seen: str) -> str:
        if (name := self._exact.get(seen.lower())) is not None:
            return name
        for pattern, name in self._patterns:
            if match := pattern.fullmatch(seen):
                name = name.replace("*", match[1])
                if len(name) > MAX_NAME_LENGTH:
                    raise InputError(f"an alias makes a name longer than {MAX_NAME_LENGTH} characters")
                return name
        return seen

    def port(self, device: str, seen: str | None) -> str | None:
        return seen and self._exact.get(f"{device}:{seen}".lower(), seen)

    def names(self, address: object) -> bool:
        """Whether an alias is for this very device, and not a pattern that fits it."""
        return isinstance(address, str) and self.host(address).lower() in self._exact

    def names_indexes(self, address: object) -> bool:
        """Whether aliases give the ports behind this device's SNMP indexes."""
        prefix = f"{self.device(self.host(str(address)))}:ifindex.".lower()
        return prefix in self._indexed

    def host(self, address: str) -> str:
        """An address without its TCP port, unless an alias names the two together."""
        match = _HOST_AND_PORT.fullmatch(address)
        return address if match is None or address.lower() in self._exact else match[1] or match[2]

    def apply(self, event: Event) -> None:
        if event.a is not None and event.b is not None:
            event.a, event.b = self.device(event.a), self.device(event.b)
            event.a_port, event.b_port = self.port(event.a, event.a_port), self.port(event.b, event.b_port)
        if event.device is not None:
            seen, event.device = event.device, self.device(event.device)
            event.port = self.port(event.device, event.port)
            event.neighbour = event.neighbour and self.device(event.neighbour)
            if event.type == "port_bundled":
                event.name = self.port(event.device, event.name)
            elif event.name is not None:
                # An alias for a router's id outranks the name that the router gives itself.
                event.name = self.device(event.name) if event.device == seen else None
