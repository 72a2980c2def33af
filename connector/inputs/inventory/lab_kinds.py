"""containerlab's kinds of node: which forward, and what their systems call the ports `eth1`, `eth2`, ..."""

import re
from typing import NamedTuple

from connector.inputs.inventory.listings import Device
from connector.inputs.inventory.roles import is_out_of_band, role_of
from connector.inputs.text import shown

_GENERAL = re.compile(r"(vr-)?linux|ext-container|generic_vm|.*(bsd|ubuntu|debian|centos|rocky|windows).*")
_HOSTS = re.compile(r"host|k8s-kind|ostinato|(keysight|spirent)_.*|rtbrick_bngblaster|cisco_trex")
_ROUTER_IMAGE = re.compile(
    r"(?<![a-z])(frr|frrouting|quagga|bird|vyos|openwrt|holo|freertr|cumulus|cvx|sonic|vpp|xorp|crpd|ceos"
    r"|srlinux|xrd|routeros|openvswitch|ovs|router|cx|gobgp|openbgpd)(?![a-z])"
)
_NAMELESS = re.compile(r"/(rootfs|image)([:@].*)?$")  # as in `openwrt/rootfs`
_HOST_IMAGE = re.compile(r"(?<![a-z])(client|host|server|mgmt|multitool)(?![a-z])")


class _Naming(NamedTuple):
    spellings: tuple[str, ...]
    first: int  # the number that `eth1` has
    step: int = 1


_JUNOS = tuple(f"{speed}-0/0/{{}}{unit}" for speed in ("ge", "xe", "et") for unit in ("", ".0"))
_GIGABIT = ("GigabitEthernet", "Gi")
_RENAMING = {
    "vmx vqfx vsrx vjunosswitch vjunosrouter vjunosevolved": _Naming(_JUNOS, 0),
    "csr csr1000v c8000v": _Naming(tuple(name + "{}" for name in _GIGABIT), 2),
    "xrv xrv9k": _Naming(tuple(name + "0/0/0/{}" for name in _GIGABIT), 0),
    "cat9kv": _Naming(tuple(name + "1/0/{}" for name in _GIGABIT), 1),
    "n9kv": _Naming(("Ethernet1/{}", "Eth1/{}"), 1),
    "sonic-vm sonic-vs": _Naming(("Ethernet{}",), 0, 4),
    "aoscx": _Naming(("1/1/{}",), 1),
    "ros": _Naming(("ether{}",), 2),
}
_NAMING_OF = {kind: naming for kinds, naming in _RENAMING.items() for kind in kinds.split()}
# Their systems use the container's own names, or spellings of them.
_KEEPING = re.compile(r"srl|srlinux|[cv]eos|crpd|(ovs-)?bridge|frr|vyos|openwrt|linux|ext-container")
_CONTAINER_PORT = re.compile(r"eth(\d{1,4})")


def lab_device(name: str, kind: str, image: str, attributes: dict[str, str]) -> Device:
    device = Device(name, attributes=attributes)
    words = [text for key, text in attributes.items() if re.search("role|group|icon|type|function|tier", key)]
    if _HOSTS.fullmatch(kind) or any(map(is_out_of_band, words)):
        device.forwards = False
    elif _GENERAL.fullmatch(kind) or (image and not kind):
        stated = [text for key, text in attributes.items() if key.endswith("role")]
        if any(role_of(text) == "host" for text in words) or "host" in map(role_of, _flags(attributes)):
            device.forwards = False
        elif not _is_router(image.lower()) and "forwards" not in map(role_of, stated):
            device.unsure = f"it is a {kind or 'plain'} node, and " + (
                f"its image {shown(image)} is no known router" if image else "has no image"
            )
    elif role_of(role := attributes.get("role", "")) == "host":
        device.unsure = f"it is of a router's kind, but its role is {shown(role)}"
    return device


def _is_router(image: str) -> bool:
    """A router's project makes images for its test hosts, too, so the image's own name must say it."""
    name = _NAMELESS.sub("", image).rpartition("/")[2]
    return bool(_ROUTER_IMAGE.search(name)) and not _HOST_IMAGE.search(name)


def _flags(attributes: dict[str, str]) -> list[str]:
    """Labels such as `server: true`."""
    return [key for key, text in attributes.items() if text == "true"]


def is_management(kind: str, port: str) -> bool:
    """A router's eth0 is its management port, even where the lab wires it by hand."""
    return port == "eth0" and (kind.endswith(("eos", "srl", "srlinux")) or own_names(kind, "eth1") != {})


def own_names(kind: str, port: str) -> dict[str, str] | None:
    """The system's names for this port, each with the container's. None if it has others, not known here."""
    match = _CONTAINER_PORT.fullmatch(port)
    system = kind.removeprefix("vr-").rpartition("_")[2]
    if match is None or not kind or _KEEPING.fullmatch(system) or _HOSTS.fullmatch(kind):
        return {}
    if (naming := _NAMING_OF.get(system)) is None:
        return None
    index = int(match[1])
    # `Ethernet4` would pass for `eth4`, so it must lead to the port that it really is, listed or not.
    numbers = {naming.first + (index - 1) * naming.step, index}
    return {
        spelling.format(number): f"eth{(number - naming.first) // naming.step + 1}"
        for number in numbers
        for spelling in naming.spellings
        if number >= naming.first and (number - naming.first) % naming.step == 0
    }
