"""Constraints, indexes and the version of the stored format."""

from connector.errors import ServerError
from connector.store import operation
from connector.store.connection import Connection

FORMAT_VERSION = 2
# Each network of format 1 gets its first snapshot in a commit of its own writer, like any other change.
_KNOWN_VERSIONS = (1, FORMAT_VERSION)
OLDEST_NEO4J = (5, 26)

_UNIQUE = {
    "offconn_format": "FOR (n:OffconnFormat) REQUIRE n.product IS UNIQUE",
    "offconn_checkpoint": "FOR (n:OffconnCheckpoint) REQUIRE n.scope IS UNIQUE",
    "offconn_journal": "FOR (n:OffconnJournal) REQUIRE (n.scope, n.position) IS UNIQUE",
    "offconn_network": "FOR (n:OffconnNetwork) REQUIRE n.name IS UNIQUE",
    "offconn_state": "FOR (n:OffconnState) REQUIRE (n.network, n.key) IS UNIQUE",
    "offconn_device": "FOR (n:Device) REQUIRE (n.network, n.name) IS UNIQUE",
    "offconn_core": "FOR (n:Core) REQUIRE n.network IS UNIQUE",
    "offconn_doubt": "FOR (n:Doubt) REQUIRE (n.network, n.kind, n.about) IS UNIQUE",
    **operation.UNIQUE,
}
_INDEXES = {
    "offconn_link": "FOR ()-[r:LINK]-() ON (r.network, r.id)",
    "offconn_history": "FOR ()-[r:CONNECTIVITY_HISTORY]-() ON (r.network, r.until)",
    "offconn_query": "FOR ()-[r:CONNECTIVITY_QUERY]-() ON (r.network, r.at)",
    "offconn_window": "FOR (n:Window) ON (n.network, n.end)",
    "offconn_risk": "FOR ()-[r:SHARED_RISK]-() ON (r.network, r.since)",
    "offconn_risk_end": "FOR ()-[r:SHARED_RISK]-() ON (r.network, r.until)",
    "offconn_revision": "FOR (n:Revision) ON (n.network, n.until)",
    "offconn_events": "FOR (n:OffconnEvents) ON (n.network, n.at)",
    "offconn_snapshot": "FOR (n:OffconnSnapshot) ON (n.network, n.at)",
    **operation.INDEXES,
}

READ_VERSION = "MATCH (format:OffconnFormat {product: 'offconn'}) RETURN format.version"
WRITE_VERSION = "MERGE (format:OffconnFormat {product: 'offconn'}) SET format.version = $version"


def check_format(connection: Connection) -> int | None:
    """The stored format, if offconn has prepared this database. Raises if it is one that we cannot read."""
    for [version] in connection.read(READ_VERSION):
        if version not in _KNOWN_VERSIONS:
            raise ServerError(
                f"the graph in Neo4j has format version {version!r}, and this offconn knows only those up to "
                f"{FORMAT_VERSION}; upgrade offconn, or use another database"
            )
        return int(version)
    return None


def prepare(connection: Connection) -> None:
    """Create whatever is missing. A graph of another format is refused before anything is touched."""
    version = check_format(connection)
    states = dict(connection.read("SHOW INDEXES YIELD name, state"))
    if any(states.get(name) != "ONLINE" for name in _UNIQUE | _INDEXES):
        _check_release(connection)
        with connection.transaction() as transaction:
            for name, rule in _UNIQUE.items():
                transaction.run(f"CREATE CONSTRAINT {name} IF NOT EXISTS {rule}")
            for name, rule in _INDEXES.items():
                transaction.run(f"CREATE INDEX {name} IF NOT EXISTS {rule}")
        connection.read("CALL db.awaitIndexes()")
    if version != FORMAT_VERSION:
        connection.write(WRITE_VERSION, version=FORMAT_VERSION)


def _check_release(connection: Connection) -> None:
    components = connection.read("CALL dbms.components() YIELD name, versions RETURN name, versions[0]")
    for name, version in components:
        numbers = tuple(int(part) for part in version.partition("-")[0].split(".")[:2] if part.isdecimal())
        if name == "Neo4j Kernel" and numbers < OLDEST_NEO4J:
            raise ServerError(f"Neo4j {version} is too old; offconn needs 5.26 or later")
