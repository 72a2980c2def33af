"""Whether a device forwards, by the format's own fields. Its name is no role."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

from connector.inputs.inventory.listings import Device
from connector.inputs.text import shown

Role = Literal["forwards", "host", "unsure"]

_WORDS: dict[Role, str] = {
    "forwards": "router rtr switch sw bridge hub leaf spine superspine borderleaf tor eor firewall fw "
    "gw l3leaf l2leaf l3spine l2spine torrouter leafrouter spinerouter p pe ce cpe asbr abr bng bras olt "
    "dslam roadm mux transponder repeater amplifier fex modem radio lsr ler pop junction gateway mls "
    "dcgw csr ngfw",
    "host": "host server srv hypervisor esx esxi compute storage nas client workstation pc laptop desktop vm "
    "endpoint endhost phone telephone printer camera sensor iot pdu ups database db worker "
    "baremetal tester generator probe collector vpcs gpu kubernetes bastion filer hyperv serveur servidor",
    "unsure": "linux appliance balancer loadbalancer lb proxy controller wlc ap wap panel patchpanel odf "
    "container docker reflector rr stub san",
}
_ROLE_OF = {word: role for role, words in _WORDS.items() for word in words.split()}
# These name a layer or a place, so they count only where no word names the thing.
_LAYERS = (
    "core backbone distribution dist aggregation agg access edge border peering peer transit wan lan metro "
    "fabric provider customer branch campus spoke dci exit network transport optical mesh relay site "
    "internet upstream security vpn sdwan dwdm mpls"
)
_OUT_OF_BAND = re.compile(r"\b(oobm?|out of band|management|mgmt|mgt|console|ipmi|bmc)(switch|tor\w*)?\b")
_COMPOUND = re.compile(r"(?<=...)(server|host|switch|router)$")  # as in `webserver`
_LONGEST_ROLE = 4  # in words; anything longer describes a place


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text)).lower()
    return re.findall(r"l[23][a-z]+|[a-z]+", spaced)


def is_out_of_band(text: str) -> bool:
    return _OUT_OF_BAND.search(" ".join(_words(text))) is not None


@lru_cache(maxsize=4096)
def role_of(text: str) -> Role | None:
    """The last word that names a thing decides.

    >>> [role_of(text) for text in ("Server Leaf", "edge-servers", "OOB switch", "Core", "City")]
    ['forwards', 'host', 'host', 'forwards', None]
    """
    words = _words(text)
    if len(words) > _LONGEST_ROLE:
        return None
    if is_out_of_band(text) or words in (["station"], ["end", "station"]):
        return "host"
    if words[-2:] == ["access", "point"]:
        return "unsure"
    for word in reversed(words):
        for form in (word, word.removesuffix("s"), word.removesuffix("es")) if len(word) > 2 else (word,):
            if form in _ROLE_OF:
                return _ROLE_OF[form]
            if compound := _COMPOUND.search(form):
                return _ROLE_OF[compound[0]]
    return "forwards" if set(words) & set(_LAYERS.split()) else None


def capability_role(capabilities: str) -> str:
    """LLDP's or CDP's capabilities, in words or letters, as a role. `S` is a station or a switch."""
    words = set(_words(capabilities))
    if words & {"t", "telephone", "phone"} and not words & {"r", "router", "i"}:
        return "phone"
    if words & {"r", "b", "i", "router", "bridge", "switch"}:
        return "switch"
    return "host" if words & {"h", "host", "station"} else "appliance" if words & {"s", "w", "wlan"} else ""


def judge(device: Device, *, roles_are_known: bool) -> tuple[Role, str]:
    """Whether the device forwards, and the reason if that is unsure.

    A role that is not understood is doubted only where `roles_are_known`, that is, where other devices
    have roles that plainly forward.
    """
    if device.forwards is not None:
        return "forwards" if device.forwards else "host", ""
    for texts in (device.roles, device.hints):
        found = {role_of(text): text for text in texts}
        if "host" in found and "forwards" in found and not is_out_of_band(found["host"]):
            return "unsure", f"it is both {shown(found['host'])} and {shown(found['forwards'])}"
        if "host" in found or "forwards" in found:
            return "host" if "host" in found else "forwards", ""
        if "unsure" in found:
            return "unsure", f"it is a {shown(found['unsure'])}"
    if device.unsure:
        return "unsure", device.unsure
    if device.roles and roles_are_known:
        return "unsure", f"its role {shown(device.roles[0])} is not known"
    return "forwards", ""
