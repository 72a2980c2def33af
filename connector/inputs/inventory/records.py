"""Transcribes flat records of links: the rows of a table, and the edges of a graph."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain, islice

from connector.inputs.inventory.builder import InventoryBuilder
from connector.inputs.inventory.keys import Side, meaning_of, names_a_neighbour, sides_of
from connector.inputs.inventory.listings import Device, End, Listing, Worry
from connector.inputs.inventory.roles import capability_role, role_of
from connector.inputs.inventory.words import (
    denies_service,
    hints_at_no_path,
    is_feature,
    is_identifier,
    is_set,
    may_be_no_cable,
    named,
    service_of,
)
from connector.inputs.text import heading_key, shown
from connector.inputs.text.headings import NO_COLUMN
from connector.inputs.text.vocabulary import present
from connector.ports import looks_like_port

Record = Mapping[str, str]

_FIELDS: dict[str, tuple[Side, str]] = {
    "a": ("a", "device"),
    "b": ("b", "device"),
    "a_port": ("a", "port"),
    "b_port": ("b", "port"),
    "link": ("", "link"),
    "state": ("", "state"),
}
_OF_A_DEVICE = ("device", "role", "capabilities", "hint", "device state")
_OF_AN_END = (*_OF_A_DEVICE[1:], "bundle", "parent")
_PROSE = ("kind", "label", "cable", "port text")
_ENDED = re.compile(r"(decom|disconnect|removed|retired|ceased|deleted|terminat(ed|iondate)|valid(to|until))")
_A_DATE = re.compile(r"\d[-/. ]\w+[-/. ]\d|\d{4}-\d\d")
_STATE_LIKE = re.compile("state|status|health|phase|stage|condition")
# Rows that differ in one of these may be one cable.
_CHANNEL = re.compile(r"(vlan|vrf|vni|unit|subinterface|protocol|proto|af|afi|addressfamily)(id|name)?")
_BOOKKEEPING = ("id", "key", "ts", "network")
_SAMPLE = 200


class Layout:
    """Which keys hold what, settled once for all the records of a file."""

    def __init__(self, builder: InventoryBuilder, records: Sequence[Record]) -> None:
        self._builder = builder
        fullest = max(records, key=len, default={})  # It has the keys in their order.
        self._order = list(dict.fromkeys(chain(fullest, *records)))
        self._keys: dict[tuple[Side, str], list[str]] = {}
        self._read_keys()
        far = self._keys.get(("b", "device"), [""])[0]
        self.reported = ("a", "device") not in self._keys or names_a_neighbour(heading_key(far))
        if self.reported:
            # As routers print it, what follows a neighbour's name is about the neighbour.
            self._keys.setdefault(("b", "capabilities"), []).extend(self._keys.pop(("", "capabilities"), []))
            platforms = [key for key in self._order if heading_key(key) == "platform"]
            self._keys.setdefault(("b", "hint"), []).extend(platforms)
            for thing in _OF_A_DEVICE:
                self._keys.setdefault(("a", thing), []).extend(self._keys.pop(("", thing), []))
        self._keys.setdefault(("", "kind"), []).extend(self._keys.pop(("", "role"), []))
        self._stray_ports = self._place_ports(records)
        self._keys = {meaning: keys for meaning, keys in self._keys.items() if keys}
        read = {key for keys in self._keys.values() for key in keys} | {*_BOOKKEEPING}
        self.ignored = [key for key in self._order if key not in read]
        prose = [key for (_, thing), keys in self._keys.items() if thing in _PROSE for key in keys]
        self._unread = [key for key in self.ignored + prose if _could_tell(records, key)]
        self._state_like = {key for key in self.ignored if _holds_states(records, key)}
        self._channels = [key for key in self.ignored if _CHANNEL.fullmatch(heading_key(key))]
        self._first_channels: dict[tuple[str, str], list[str | None]] = {}
        self._things = {thing for _, thing in self._keys}
        self._is_plain = not (self.ignored or self._stray_ports) and self._things <= {"device", "port"}

    def _read_keys(self) -> None:
        columns = self._builder.options.columns
        chosen = {heading_key(columns[field]): _FIELDS[field] for field in _FIELDS if field in columns}
        barred = [_FIELDS[field] for field in _FIELDS if columns.get(field) == NO_COLUMN]
        ranked = []
        for key in self._order:
            if meaning := _FIELDS.get(key) or chosen.get(heading_key(key) or NO_COLUMN):
                ranked.append((-1, meaning, key))
            elif found := meaning_of(heading_key(key)):
                ranked.append((found.rank, (found.side, found.thing), key))
        for _, meaning, key in sorted(ranked, key=lambda each: each[0]):
            if meaning not in barred and not (meaning[1] == "carrier" and ("", "link") in barred):
                self._keys.setdefault(meaning, []).append(key)

    def _place_ports(self, records: Sequence[Record]) -> list[str]:
        """Give a side that has no port the column that must be it. Returns those that find no side."""
        missing = [side for side in _SIDES if (side, "port") not in self._keys]
        headed = self._keys.pop(("", "port"), [])
        if not missing:
            return []
        firm = {
            key for (_, thing), keys in self._keys.items() if thing not in ("label", "cable") for key in keys
        }
        loose = [key for key in self._order if key not in firm and key not in _BOOKKEEPING]
        loose = [key for key in loose if key in headed or _holds_ports(records, key)]
        pair = list(loose) if len(loose) == len(missing) == 2 else []
        for key in list(loose):
            sides = {side for side, _ in sides_of(heading_key(key))} if key not in headed else set()
            if len(sides) != 1 and pair:
                sides = {self._side_before(key, pair)} - {""}
            if len(sides) != 1 and key in headed:
                sides = {missing[0] if missing and (self.reported or len(missing) == 1) else ""}
            if len(sides) == 1 and (side := sides.pop()) in missing:
                self._keys[side, "port"] = [key]
                missing.remove(side)
                loose.remove(key)
                if key not in headed:
                    self._builder.document.note(None, f"{shown(key)} is read as the column {side}_port")
        for keys in self._keys.values() if not missing else ():
            keys[:] = [key for key in keys if key not in loose]
        return loose if missing else []

    def _side_before(self, key: str, pair: list[str]) -> Side:
        """Two columns of ports belong to the devices that they each follow."""
        sides = []
        for each in pair:
            earlier = self._order[: self._order.index(each)]
            ends = [
                side
                for column in earlier
                for side in _SIDES
                if column in self._keys.get((side, "device"), ())
            ]
            sides.append(ends[-1] if ends else "")
        return sides[pair.index(key)] if set(sides) == {"a", "b"} else ""

    def device(self, record: Record, side: Side) -> str | None:
        return self._first(record, side, "device")

    def port(self, record: Record, side: Side) -> str | None:
        """LLDP's port id may be an index, and its description the name."""
        port = self._first(record, side, "port")
        if port and (side, "port text") in self._keys and not looks_like_port(port):
            return next(filter(looks_like_port, self._all(record, side, "port text")), port)
        return port

    def _first(self, record: Record, side: Side, thing: str) -> str | None:
        for key in self._keys.get((side, thing), ()):
            if key in record:
                return record[key]
        return None

    def _all(self, record: Record, side: Side, thing: str) -> tuple[str, ...]:
        return tuple(cell for key in self._keys.get((side, thing), ()) if (cell := named(record.get(key))))

    def listing(self, record: Record, a: str, b: str, line: int | None) -> Listing:
        """The record as a listing between these devices. What it says of them goes to the builder."""
        ends = End(a, self.port(record, "a")), End(b, self.port(record, "b"))
        listing = Listing(*ends, reported=self.reported, line=line)
        if self._is_plain and not self._builder.options.group_by:
            return listing
        things = self._things
        if self._builder.options.group_by or not things.isdisjoint(_OF_AN_END):
            listing.a = self._end(record, "a", ends[0], line)
            listing.b = self._end(record, "b", ends[1], line)
        if "link" in things:
            listing.link = named(self._first(record, "", "link"))
        if not things.isdisjoint(("state", "on", "off")):
            listing.states = tuple(state for side in _ANY for state in self._states(record, side))
        listing.kinds, circuits = self._cells(record, "kind"), self._cells(record, "carrier")
        cables = self._cells(record, "cable")
        # Each rack may number its own cables, so equal labels are strands only between the same devices.
        strands = (f"{name} of {min(a, b)} and {max(a, b)}" for name in filter(is_identifier, cables))
        listing.carriers = (*filter(is_identifier, circuits), *strands)
        listing.labels = circuits + cables + self._cells(record, "label")
        if any(map(is_set, self._cells(record, "management"))):
            listing.kinds += ("management",)
        if self._builder.options.group_by:
            listing.attributes = {heading_key(key): cell for key, cell in record.items()}
        listing.worries = self._worries(record)
        if self._channels and not (listing.a.port or listing.b.port or listing.labels or listing.link):
            channel = [record.get(key) for key in self._channels]
            if self._first_channels.setdefault((a, b), channel) != channel:
                remark = (
                    f"{shown(a)} and {shown(b)} may be listed once for each {self._channels[0]}; add ports"
                )
                listing.worries += (Worry("shared_port", f"{a}--{b}", remark),)
        return listing

    def _cells(self, record: Record, thing: str) -> tuple[str, ...]:
        """Of any side."""
        if thing not in self._things:
            return ()
        return tuple(cell for side in _ANY for cell in self._all(record, side, thing))

    def _states(self, record: Record, side: Side) -> list[str]:
        states = [record[key] for key in self._keys.get((side, "state"), ()) if key in record]
        states += [
            _switch(cell, key, "on") for key in self._keys.get((side, "on"), ()) if (cell := record.get(key))
        ]
        states += [
            _switch(cell, key, "off")
            for key in self._keys.get((side, "off"), ())
            if (cell := record.get(key))
        ]
        return states

    def _end(self, record: Record, side: Side, end: End, line: int | None) -> End:
        self.describe(record, side, end.device, line)
        # With no side, a bundle has that name at both ends, unless one end reports.
        own: list[Side] = [side, ""] if side == "a" or not self.reported else [side]
        bundle = next((name for each in own for name in self._all(record, each, "bundle")), None)
        if bundle and bundle.isdecimal():
            bundle = f"Port-channel{bundle}"
        parent = next((name for each in own for name in self._all(record, each, "parent")), None)
        return end._replace(bundle=bundle, parent=parent if parent and looks_like_port(parent) else None)

    def describe(self, record: Record, side: Side, name: str, line: int | None) -> None:
        roles, states = self._all(record, side, "role"), self._all(record, side, "device state")
        abilities = filter(None, map(capability_role, self._all(record, side, "capabilities")))
        hints = (*self._all(record, side, "hint"), *abilities)
        attributes: dict[str, str] = {}
        if self._builder.options.group_by:
            for key, cell in record.items():
                rests = (rest for its_side, rest in sides_of(heading_key(key)) if its_side == side)
                attributes |= {rest: cell for rest in rests if rest in self._asked}
        if roles or hints or states or attributes:
            device = Device(name, roles=roles, hints=hints, states=states, attributes=attributes, line=line)
            self._builder.describe(device)

    @property
    def _asked(self) -> set[str]:
        return {*map(heading_key, self._builder.options.group_by), "site"}

    def _worries(self, record: Record) -> tuple[Worry, ...]:
        worries = []
        for key in self._stray_ports:
            if key in record:
                worries.append(_ignored(key, "holds ports, but of which end is not known", "a_port"))
        for key in self._unread:
            cell = record.get(key)
            if not cell or (len(cell) > 1 and cell.replace(".", "").isdecimal()) or not present(cell):
                continue
            has_ended = _ENDED.match(heading_key(key)) and (
                is_set(cell) or (_A_DATE.search(cell) and "9999" not in cell)
            )
            is_not_up = key in self._state_like and service_of(cell) != "up"
            is_not_up |= key in self._keys.get(("", "kind"), ()) and may_be_no_cable(cell)
            if hints_at_no_path(cell) or has_ended or is_not_up or denies_service(heading_key(key), cell):
                worries.append(_ignored(key, f"says {shown(cell)} here", "state"))
            elif cell.isalpha() and role_of(cell) == "host" and key in self.ignored:
                worries.append(_ignored(key, f"says {shown(cell)}, so an end may not forward", None))
        return tuple(worries)


_SIDES: tuple[Side, Side] = ("a", "b")
_ANY: tuple[Side, ...] = ("", *_SIDES)


def _switch(cell: str, key: str, sense: str) -> str:
    """The state that a yes or no under such a heading as `enabled` or `planned` comes to."""
    if len(cell) > 1 and cell.replace(".", "").isdecimal():
        return "up"  # Under `up` and `down`, a number is a speed.
    service = service_of(cell)
    if sense == "on":
        return "disabled" if service == "down" and len(cell) <= 5 else cell
    if not named(cell) or cell.lower() in ("0", "n", "no", "false"):
        return "up"
    word = heading_key(key).removeprefix("is")
    return cell if service == "unknown" else word if service_of(word) != "unknown" else "disabled"


def _ignored(key: str, what: str, field: str | None) -> Worry:
    remedy = f"set --column {shown(f'{field}={key}')}" if field else "head it a_role or b_role"
    return Worry("ignored_column", key, f"{shown(key)} was ignored, but {what}; if it matters, {remedy}")


def _could_tell(records: Sequence[Record], key: str) -> bool:
    """What every link has alike, or what is about a feature, does not tell the working ones from the rest."""
    if is_feature(heading_key(key)):
        return False
    first = records[0].get(key)
    is_uniform = len(records) > 2 and all(record.get(key) == first for record in records)
    return not is_uniform or bool(_STATE_LIKE.search(heading_key(key)))


def _holds_states(records: Sequence[Record], key: str) -> bool:
    if not _STATE_LIKE.search(heading_key(key)):
        return False
    return any(
        len(cell) > 1 and service_of(cell) == "up" for record in records if (cell := named(record.get(key)))
    )


def _holds_ports(records: Sequence[Record], key: str) -> bool:
    cells = list(islice(filter(None, (named(record.get(key)) for record in records)), _SAMPLE))
    return bool(cells) and sum(
        looks_like_port(cell) and not cell[0].isdigit() for cell in cells
    ) >= 0.8 * len(cells)
