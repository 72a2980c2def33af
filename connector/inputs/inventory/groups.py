"""Shared-risk groups from the attributes that --group-by names. None is made unasked."""

from collections.abc import Iterable, Iterator, Sequence

from connector.events import Event
from connector.inputs.inventory.facts import fact
from connector.inputs.inventory.links import Link
from connector.inputs.inventory.listings import Attributes, Device, Listing
from connector.inputs.inventory.words import named
from connector.inputs.text import Document, heading_key, shown
from connector.inputs.text.vocabulary import group_names
from connector.limits import MAX_NAME_LENGTH

_Member = tuple[dict[str, str | None], Attributes]  # the fields that name it, and what it has


def group_facts(
    document: Document, wanted: Sequence[str], devices: Iterable[Device], links: Iterable[Link]
) -> Iterator[Event]:
    members: list[_Member] = [({"device": device.name}, device.attributes) for device in devices]
    members += [
        (link.spec._asdict(), claim.listing.attributes) for link in links for claim in link.cable.claims
    ]
    groups = {key: _groups(key, members) for key in dict.fromkeys(map(heading_key, wanted))}
    for key, found in groups.items():
        for name, fields in found.items():
            # Rack 7 is not duct 7.
            is_ambiguous = any(name in others for other, others in groups.items() if other != key)
            group = (f"{key} {name}" if is_ambiguous else name)[:MAX_NAME_LENGTH]
            yield from (fact("risk_declared", group=group, **each) for each in fields)
        if not found:
            document.note(None, f"no device or link in service has a {shown(key)}, so it makes no group")


def check_attributes(document: Document, wanted: Sequence[str], things: Iterable[Device | Listing]) -> None:
    known = dict.fromkeys(name for thing in things for name in thing.attributes)
    for attribute in wanted:
        if heading_key(attribute) not in known:
            others = ", ".join(map(shown, list(known)[:20]))
            raise document.error(
                None,
                f"no device or link has the attribute {shown(attribute)}, which --group-by names; "
                + (f"they have {others}" if others else "they have no attributes"),
            )


def _groups(key: str, members: list[_Member]) -> dict[str, list[dict[str, str | None]]]:
    cells = {cell for _, attributes in members for cell in attributes.get(key, "").split("\n")}
    found = [
        (name, attributes.get("site") if key == "rack" else None, fields)
        for fields, attributes in members
        for cell in attributes.get(key, "").split("\n")
        if named(cell)
        for name in group_names(cell, cells)
    ]
    # Each site may have its own rack of one name.
    sites: dict[str, set[str | None]] = {}
    for name, site, _ in found:
        sites.setdefault(name, set()).add(site)
    groups: dict[str, list[dict[str, str | None]]] = {}
    for name, site, fields in found:
        is_repeated = len(sites[name]) > 1 and None not in sites[name]
        groups.setdefault(f"{site}/{name}" if is_repeated else name, []).append(fields)
    return groups
