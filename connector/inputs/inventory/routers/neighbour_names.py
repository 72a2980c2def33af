"""Which device a neighbour's name means."""

import re
import unicodedata

from connector.inputs.feeds.aliases import Aliases
from connector.inputs.inventory.routers.neighbours import Neighbour, NeighbourTable, mac_address
from connector.ports import port_key

# IOS's summary cuts a name off here.
_CUT_AT = 20
_SERIAL_NUMBER = re.compile(r"\(\w+\)$")
_IP_ADDRESS = re.compile(r"[\d.]+")


class Names:
    """A neighbour announces `ams.example.net`, `AMS` or `ams(FOX123)` where its own table says `ams`."""

    def __init__(self, tables: list[NeighbourTable], aliases: Aliases) -> None:
        self._aliases = aliases
        self.reporters: dict[str, str] = {}
        self.vague: dict[str, str] = {}
        for table in tables:
            self.reporters.setdefault(self._key(table.device or ""), table.device or "")
        self._by_host: dict[str, set[str]] = {}
        self._by_beginning: dict[str, set[str]] = {}
        self._ports: set[tuple[str, str, str]] = set()
        self._announced: dict[str, str] = {}
        self._chassis_of: dict[str, set[str]] = {}
        self._name_of_chassis: dict[str, str] = {}
        for table in tables:
            for each in table.neighbours:
                self._ports.add((self._key(table.device or ""), *_port_keys(each.port, each.far_port)))
                if each.name:
                    key = self._key(each.name)
                    self._announced.setdefault(key, _SERIAL_NUMBER.sub("", each.name) or each.name)
                    if mac := mac_address(each.chassis):
                        self._chassis_of.setdefault(key, set()).add(mac)
                        self._name_of_chassis.setdefault(mac, each.name)
        self._domains: dict[str, set[str]] = {}
        for key in self._announced:
            if len(key) != _CUT_AT and "." in key:
                self._domains.setdefault(_host(key), set()).add(key)
        for key in self.reporters:
            self._by_host.setdefault(_host(key), set()).add(key)
        for key in (*self.reporters, *self._announced):
            if len(key) > _CUT_AT:
                self._by_beginning.setdefault(key[:_CUT_AT], set()).add(key)

    def reporter(self, table: NeighbourTable) -> str:
        return self.reporters[self._key(table.device or "")]

    def of(self, neighbour: Neighbour) -> str | None:
        name = neighbour.name or neighbour.chassis
        if name is None:
            return None
        name = self._name_of_chassis.get(mac_address(name) or "", name)
        key, mac = self._key(name), mac_address(neighbour.chassis)
        fits = self._reporters_called(key)
        if not fits and len(key) == _CUT_AT:
            longer = self._by_beginning.get(key, set())
            fits = {fit for each in longer for fit in self._reporters_called(each) or {each}}
        # Where several fit, the one whose own table has this cable.
        if len(fits) > 1:
            ports = _port_keys(neighbour.far_port, neighbour.port)
            fits = {fit for fit in fits if (fit, *ports) in self._ports} or fits
        if len(fits) == 1:
            key = fits.pop()
            if key in self.reporters and (
                key == self._key(name) or self._is_only_domain(name, neighbour, key)
            ):
                return self.reporters[key]
            key = key if key not in self.reporters else self._key(name)
        name = self._announced.get(key, name)
        if len(self._chassis_of.get(key, ())) > 1 and mac:
            return f"{name}#{mac}"
        if fits:
            self.vague[name] = "fits several devices"
        elif len(key) == _CUT_AT and "." not in key and neighbour.may_be_cut_short:
            self.vague[name] = "may be cut short"
        elif mac_address(name) and self._aliases.device(name) == name:
            self.vague[name] = "gives no name"
        return name

    def _is_only_domain(self, name: str, neighbour: Neighbour, key: str) -> bool:
        """Of `core.ams` and `core.fra`, the table `core` is that of the one whose cable it shows."""
        if len(self._domains.get(_host(self._key(name)), ())) < 2 or "." in key:
            return True
        return (key, *_port_keys(neighbour.far_port, neighbour.port)) in self._ports

    def _reporters_called(self, key: str) -> set[str]:
        if key in self.reporters:
            return {key}
        return {other for other in self._by_host.get(_host(key), ()) if "." not in key or "." not in other}

    def _key(self, name: str) -> str:
        name = self._aliases.device(_SERIAL_NUMBER.sub("", name) or name)
        key = unicodedata.normalize("NFKC", name).casefold()
        # A full name may end in the root's dot. One that was cut short there keeps its length.
        return key if len(key) == _CUT_AT else key.removesuffix(".")


def _host(name: str) -> str:
    return name if _IP_ADDRESS.fullmatch(name) or mac_address(name) else name.partition(".")[0]


def _port_keys(near: str | None, far: str | None) -> tuple[str, str]:
    return port_key(near or ""), port_key(far or "")
