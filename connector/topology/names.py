"""Names that may mean one device."""

import re
from collections.abc import Sequence
from functools import lru_cache

from connector.spelling import likeness, squeezed
from connector.topology.elements import NEVER, Device

_NUMBER = re.compile(r"\d+")
_HOST_AND_DOMAIN = re.compile(r"([^.]+)(\.[a-z0-9-]+)*\.[a-z][a-z0-9-]+")
_STACK_MEMBER = re.compile(r"(.+?)(?:[-:/#.](?:(?:member|unit|node|fpc|switch|sw|re|m)-?)?\d\d?|-?\(\w+\))")
_MOST_SLIPS = 10_000
_LONG_WORD = re.compile(r"[a-z]{6,}")
# What people, prompts, monitors and DNS put around a device's name.
_TRIMMINGS = re.compile(
    r"^(?:re\d|lo\d+|loopback\d*|mgmt\d?|rtr|router|site|node|clab-[a-z\d]+)[.-]"
    r"|-(?:lo\d*|loopback\d*|mgmt\d?|mgt|rtr|router)(?=\.|$)"
    r"|^(?:rp/[\w/]+:|\w+://|[\"'\[<(]+)|[\"'\]>#:/]+$|(?:@.*|[/\[(-]+\d+(?:\.\d+){3}[\])]?)$"
    r"|(?<=[a-z\d]):(?:\d{3,5}|[a-z]{1,20}-?\d[\d/.]*)$|-[a-z]{1,20}-?\d+/[\d/.]+$"
)


def _host(like: str) -> str:
    match = _HOST_AND_DOMAIN.fullmatch(like) if "." in like else None
    return like if match is None else match[1]


@lru_cache(maxsize=65_536)
def _plain(name: str) -> str:
    return _host(likeness(name))


def _stack(host: str) -> str:
    match = _STACK_MEMBER.fullmatch(host)
    return host if match is None or not any(map(str.isalpha, match[1])) else match[1]


def families(name: str) -> set[str]:
    """Any two names share one of these keys if one resembles the other."""
    like = likeness(name)
    keys = {squeezed(_host(like)), squeezed(host := _host(_TRIMMINGS.sub("", like)))}
    while (stack := _stack(host)) != host:
        keys.add(squeezed(host := stack))
    return keys


def _shorter(like: str) -> list[str]:
    """The name without some or all of its domain."""
    if _host(like) == like:
        return []
    return [squeezed(like[:place]) for place, each in enumerate(like) if each == "."]


def is_slip(one: str, other: str) -> bool:
    """Whether they differ by one letter too many, too few, wrong or out of place, and by no number."""
    one, other = sorted((_plain(one), _plain(other)), key=len)
    if len(other) < 4 or len(other) > len(one) + 1 or _NUMBER.findall(one) != _NUMBER.findall(other):
        return False
    same = next((place for place, letter in enumerate(one) if letter != other[place]), len(one))
    one, other = one[same:], other[same:]
    is_swapped = one[:2] == other[1::-1] and one[2:] == other[2:]
    # Siblings are often told apart by a last letter.
    return one == other[1:] or is_swapped or (len(other) > 1 and one[1:] == other[1:])


def is_short_for(one: str, other: str) -> bool:
    """Whether either is the other with more letters, or with a number that the other has not.

    >>> is_short_for("fra", "Frankfurt"), is_short_for("fra01", "fra"), is_short_for("fra1", "fra12")
    (True, True, False)
    """
    one, other = sorted((_plain(one), _plain(other)), key=len)
    rest = other.removeprefix(one)
    return len(one) > 1 and one[-1].isalpha() and rest != other and (rest.isalpha() or rest.isdecimal())


def is_known(device: Device) -> bool:
    """A failure alone makes a device present, but does not show that its name is right."""
    return device.present and (bool(device.links) or device.declared != NEVER)


class Names:
    """An index of a graph's devices, which grows only when it is asked."""

    def __init__(self, devices: Sequence[Device]) -> None:
        self._devices = devices
        self._by_likeness: dict[str, list[Device]] = {}
        self._by_shorter: dict[str, list[Device]] = {}
        self._by_stack: dict[str, list[Device]] = {}
        self._long_words: dict[str, None] = {}
        self._slips: dict[str, list[str]] = {}  # of long words, as they were asked for
        self._names_read = self._stacks_read = self._words_read = 0
        self._may_be_alike = False

    def may_be_alike(self) -> bool:
        """False only if no two devices are `alike`."""
        for device in self._devices[self._names_read :]:
            like = likeness(device.name)
            self._may_be_alike |= (key := squeezed(like)) in self._by_likeness or "." in like
            self._by_likeness.setdefault(key, []).append(device)
            for shorter in _shorter(like) if "." in like else ():
                self._by_shorter.setdefault(shorter, []).append(device)
        self._names_read = len(self._devices)
        return self._may_be_alike

    def alike(self, name: str) -> list[Device]:
        """The others that differ only in case, separators, a number's form, or a domain that one lacks."""
        self.may_be_alike()
        like = likeness(name)
        found = self._named(like)
        for shorter in _shorter(like) if "." in like else ():
            found += self._by_likeness.get(shorter, [])
        if len(found) > 1 and any(each.name == name and each.declared != NEVER for each in found):
            # An inventory's reader has decided whether its `La Grange` may be its `LaGrange`.
            found = [e for e in found if e.declared == NEVER or _plain(e.name) == _host(like)]
        return [device for device in found if device.name != name]

    def spellings(self, name: str) -> list[Device]:
        """The known devices that are `alike`, sorted by name."""
        return _others(name, alike) if (alike := self.alike(name)) else []

    def resembling(self, name: str) -> list[Device]:
        """Its `spellings`. Failing those, the members of a stack of this name, or this member's stack."""
        like = likeness(name)
        host, bare = _host(like), _TRIMMINGS.sub("", like)
        return (
            self.spellings(name)
            or _others(name, self._in_stack(host))
            or _others(name, self._named(_stack(host)) if _stack(host) != host else [])
            or _others(name, self.alike(bare) + self._named(bare) if bare != like else [])
        )

    def meant_by(self, name: str) -> list[Device]:
        """For a failure of a stranger: those `resembling` it, or else those with a long word mistyped."""
        if found := self.resembling(name):
            return found
        like = likeness(name)
        others = (
            like.replace(word, each) for word in _LONG_WORD.findall(like) for each in self._slips_of(word)
        )
        return _others(name, [device for other in others for device in self._named(_host(other))])

    def _slips_of(self, word: str) -> list[str]:
        for device in self._devices[self._words_read :]:
            self._long_words |= dict.fromkeys(_LONG_WORD.findall(likeness(device.name)))
            self._slips.clear()
        self._words_read = len(self._devices)
        if word not in self._slips:
            if len(self._slips) >= _MOST_SLIPS:
                self._slips.clear()
            # One slip leaves the first or the last letter alone, which is quick to see.
            near = (each for each in self._long_words if each[0] == word[0] or each[-1] == word[-1])
            self._slips[word] = [each for each in near if each != word and is_slip(word, each)]
        return self._slips[word]

    def siblings(self, name: str) -> list[Device]:
        """The other members, if this is a stack's. Names alone cannot tell: `leaf-1` has `leaf-2`."""
        return _others(name, self._in_stack(_stack(_plain(name))))

    def _named(self, host: str) -> list[Device]:
        return self._by_likeness.get(key := squeezed(host), []) + self._by_shorter.get(key, [])

    def _in_stack(self, stack: str) -> list[Device]:
        for device in self._devices[self._stacks_read :]:
            host = _plain(device.name)
            if (its_stack := _stack(host)) != host:
                self._by_stack.setdefault(squeezed(its_stack), []).append(device)
        self._stacks_read = len(self._devices)
        return self._by_stack.get(squeezed(stack), [])


def _others(name: str, devices: list[Device]) -> list[Device]:
    return sorted(
        {each for each in devices if each.name != name and is_known(each)}, key=lambda each: each.name
    )
