"""Names that may mean one device."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from connector.topology.elements import NEVER, Device

_WHOLE_NUMBER = re.compile(r"\d{1,40}(\.0+|(\.\d+)?e\+?\d\d?)?", re.ASCII)
_HOST_AND_DOMAIN = re.compile(r"([^.]+)(\.[a-z0-9-]+)*\.[a-z][a-z0-9-]+")
_STACK_MEMBER = re.compile(r"(.+?)(?:[-:/#.](?:(?:member|unit|node|fpc|switch|sw|re|m)-?)?\d\d?|-?\(\w+\))")


def likeness(name: str) -> str:
    """Spreadsheets drop leading zeros and turn 12 into 12.0; DNS tools end a name with a dot."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
        name = "".join(each for each in name if unicodedata.category(each) != "Cf")
    name = name.casefold().removesuffix(".")
    if name[:1].isdigit() and _WHOLE_NUMBER.fullmatch(name):
        return format(Decimal(name).normalize(), "f")
    return "-".join(name.replace("_", "-").split())


def _host(like: str) -> str:
    match = _HOST_AND_DOMAIN.fullmatch(like) if "." in like else None
    return like if match is None else match[1]


def _stack(host: str) -> str:
    match = _STACK_MEMBER.fullmatch(host)
    return host if match is None or not any(map(str.isalpha, match[1])) else match[1]


def family(name: str) -> str:
    """A key that any two names share if one resembles the other."""
    host = _host(likeness(name))
    while (stack := _stack(host)) != host:
        host = stack
    return host


def are_spellings(one: str, other: str) -> bool:
    """Whether two names differ only in case, separators, the form of a number, or a domain that one lacks."""
    short, long = sorted((likeness(one), likeness(other)), key=len)
    return short == long or (long.startswith(short + ".") and _host(short) == _host(long))


def is_known(device: Device) -> bool:
    """A failure alone makes a device present, but does not show that its name is right."""
    return device.present and (bool(device.links) or device.declared != NEVER)


class Names:
    """An index of a graph's devices, which grows only when it is asked."""

    def __init__(self, devices: Sequence[Device]) -> None:
        self._devices = devices
        self._by_host: dict[str, list[Device]] = {}
        self._by_stack: dict[str, list[Device]] = {}
        self._hosts_read = self._stacks_read = 0

    def spellings(self, name: str) -> list[Device]:
        """The other known devices whose names are spellings of this one, sorted by name."""
        alike = self._with_host(_host(likeness(name)))
        if len(alike) == 1 and alike[0].name == name:
            return []
        return _others(name, [device for device in alike if are_spellings(name, device.name)])

    def resembling(self, name: str) -> list[Device]:
        """Its `spellings`. Failing those, the members of a stack of this name, or this member's stack."""
        host = _host(likeness(name))
        return (
            self.spellings(name)
            or _others(name, self._in_stack(host))
            or _others(name, self._with_host(_stack(host)) if _stack(host) != host else [])
        )

    def siblings(self, name: str) -> list[Device]:
        """The other members, if this is a stack's. Names alone cannot tell: `leaf-1` has `leaf-2`."""
        return _others(name, self._in_stack(_stack(_host(likeness(name)))))

    def _with_host(self, host: str) -> list[Device]:
        for device in self._devices[self._hosts_read :]:
            self._by_host.setdefault(_host(likeness(device.name)), []).append(device)
        self._hosts_read = len(self._devices)
        return self._by_host.get(host, [])

    def _in_stack(self, stack: str) -> list[Device]:
        for device in self._devices[self._stacks_read :]:
            host = _host(likeness(device.name))
            if (its_stack := _stack(host)) != host:
                self._by_stack.setdefault(its_stack, []).append(device)
        self._stacks_read = len(self._devices)
        return self._by_stack.get(stack, [])


def _others(name: str, devices: list[Device]) -> list[Device]:
    return sorted(
        (each for each in devices if each.name != name and is_known(each)), key=lambda each: each.name
    )
