"""From IS-IS's LSPs to a link-state database: who each system is, and which of its words count."""

from connector.inputs.inventory.routers.isis_output import SYSTEM_ID, Lsp, Neighbour
from connector.inputs.inventory.routers.link_state import Claim, Database, Lan
from connector.inputs.text import Document, shown

# RFC 5305. One less is a last resort, and still a path.
_UNUSABLE = 2**24 - 1


def isis_database(document: Document, lsps: list[Lsp], hostnames: dict[str, str]) -> Database:
    if not any(lsp.neighbours or lsp.hostname for lsp in lsps):
        raise document.error(
            None, "names no IS-IS neighbour; give `show isis database detail`, or on Junos `extensive`"
        )
    names = _Names(document, lsps, hostnames)
    database = Database(names_lans=False, aliases=names.by_id)
    newest = _newest(document, lsps, names.owners)
    entries: dict[tuple[str, str, str], list[Neighbour]] = {}
    for (scope, owner, circuit, fragment), lsp in newest.items():
        if not circuit:
            database.routers.setdefault(owner, lsp.line)
            if lsp.is_own:
                database.viewpoints.add(owner)
            if lsp.is_overloaded and not fragment:
                database.overloaded.add(owner)
        # A system's other fragments count only while its first one does.
        first = newest.get((scope, owner, circuit, 0))
        if first is None or first.is_purged or lsp.is_purged:
            continue
        for neighbour in lsp.neighbours:
            far = names.of(neighbour.system, neighbour.line)
            if circuit:
                _lan(database, scope, owner, circuit, lsp.line).attached.add(far)
            else:
                entries.setdefault((scope, owner, far), []).append(neighbour)
    for (scope, owner, far), neighbours in entries.items():
        for circuit in sorted({neighbour.circuit for neighbour in neighbours}):
            for claim in _claims([neighbour for neighbour in neighbours if neighbour.circuit == circuit]):
                if not circuit:
                    database.claim(scope, owner, far, claim)
                elif (
                    owner not in (lan := _lan(database, scope, far, circuit, claim.line)).claims
                    or claim.is_usable
                ):
                    lan.claims[owner] = claim
    _keep_first_topology(database, entries)
    _doubt_hidden_overload(document, newest)
    return database


def _doubt_hidden_overload(document: Document, newest: dict[tuple[str, str, int, int], Lsp]) -> None:
    remark = (
        "this output does not show which routers have the overload bit; give `show isis database extensive`"
    )
    for (_, owner, circuit, fragment), lsp in newest.items():
        if lsp.is_overloaded is None and not (circuit or fragment or lsp.is_purged):
            document.doubt(None, "maybe_host", "the overload bits", remark, "no_transit", device=owner)


def _lan(database: Database, scope: str, owner: str, circuit: int, line: int) -> Lan:
    name = f"{owner}.{circuit:02x}"
    return database.lans.setdefault((scope, name), Lan(name, line, speaker=owner))


def _claims(neighbours: list[Neighbour]) -> list[Claim]:
    """Topologies and metric styles list the same links again, so one of them speaks for all."""
    best = min((neighbour.topology, -neighbour.style) for neighbour in neighbours)
    return [
        Claim(each.line, each.metric != _UNUSABLE, each.address, each.far_address)
        for each in neighbours
        if (each.topology, -each.style) == best
    ]


def _keep_first_topology(database: Database, entries: dict[tuple[str, str, str], list[Neighbour]]) -> None:
    """Two ends that speak of different topologies do not confirm each other."""
    for (a, b), by_scope in database.claims.items():
        for scope, claims in by_scope.items():
            ours, theirs = (
                min(
                    (each.topology for each in entries.get((scope, *pair), ()) if not each.circuit),
                    default="",
                )
                for pair in ((a, b), (b, a))
            )
            if ours != theirs:
                claims[:] = [claim._replace(is_usable=False) for claim in claims]


def _newest(document: Document, lsps: list[Lsp], owners: list[str]) -> dict[tuple[str, str, int, int], Lsp]:
    """One copy of each LSP, since a file may hold several routers' output, or a summary too."""
    newest: dict[tuple[str, str, int, int], Lsp] = {}
    listed = set()
    detailed = {lsp.listing for lsp in lsps if lsp.neighbours or lsp.hostname}
    for lsp, owner in zip(lsps, owners, strict=True):
        key = (lsp.scope, owner, lsp.circuit, lsp.fragment)
        if (lsp.listing, key) in listed and not lsp.is_purged and not newest[key].is_purged:
            raise document.error(
                lsp.line, f"two routers are called {shown(owner)}; give them different hostnames"
            )
        is_twin = (lsp.listing, key) in listed
        listed.add((lsp.listing, key))
        other = newest.setdefault(key, lsp)
        if is_twin:
            newest[key] = other if lsp.is_purged else lsp
        elif lsp.sequence > other.sequence and (lsp.listing in detailed or other.listing not in detailed):
            lsp.is_own |= other.is_own
            newest[key] = lsp
        elif lsp.sequence >= other.sequence:  # A summary lists no neighbours, however new it is.
            other.neighbours = max(other.neighbours, lsp.neighbours, key=len)
            other.is_own |= lsp.is_own
            other.is_purged |= lsp.is_purged
            if lsp.is_overloaded is not None:
                other.is_overloaded = other.is_overloaded or lsp.is_overloaded
    return newest


class _Names:
    """A router goes by its full hostname, though the output gives its system id or the name's beginning."""

    def __init__(self, document: Document, lsps: list[Lsp], hostnames: dict[str, str]) -> None:
        self._document = document
        self.by_id = {
            lsp.system: lsp.hostname for lsp in lsps if lsp.hostname and SYSTEM_ID.fullmatch(lsp.system)
        }
        self.by_id |= hostnames
        self._full: dict[str, set[str]] = {}
        for lsp in lsps:
            if lsp.hostname:
                self._full.setdefault(lsp.system, set()).add(self.by_id.get(lsp.system, lsp.hostname))
        self.owners: list[str] = []
        previous: Lsp | None = None
        for lsp in lsps:
            if lsp.hostname and not lsp.circuit:
                self.owners.append(self.by_id.get(lsp.system, lsp.hostname))
            elif previous and previous.system == lsp.system and (lsp.circuit or lsp.fragment):
                self.owners.append(self.owners[-1])  # a router's LSPs are listed together
            else:
                self.owners.append(self.of(lsp.system, lsp.line))
            previous = lsp
        named = {self.of(each.system, each.line) for lsp in lsps for each in lsp.neighbours}
        unknown = [name for name in named.difference(self.owners) if SYSTEM_ID.fullmatch(name)]
        has_names = not all(SYSTEM_ID.fullmatch(lsp.system) for lsp in lsps)
        if has_names and not hostnames and len(unknown) > len(named) / 2:
            raise document.error(
                None,
                "its LSPs go by hostname and their neighbours by system id; add the output of "
                "`show isis hostname` to this file",
            )

    def of(self, printed: str, line: int) -> str:
        if printed in self.by_id:
            return self.by_id[printed]
        full = self._full.get(printed, {printed})
        if len(full) > 1:
            first, second = sorted(full)[:2]
            raise self._document.error(
                line,
                f"{shown(printed)} may be {shown(first)} or {shown(second)}, cut short; give hostnames that "
                "differ sooner, or the output of a router that prints system ids",
            )
        return next(iter(full))
