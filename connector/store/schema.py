"""Constraints, indexes and the version of the stored format."""

from connector.errors import ServerError
from connector.store import operation
from connector.store.connection import Connection

FORMAT_VERSION = 1
OLDEST_NEO4J = (5, 26)

_UNIQUE = {
    "offconn_format": "FOR (n:OffconnFormat) REQUIRE n.product IS UNIQUE",
    "offconn_checkpoint": "FOR (n:OffconnCheckpoint) REQUIRE n.scope IS UNIQUE",
    "offconn_journal": "FOR (n:OffconnJournal) REQUIRE (n.scope, n.position) IS UNIQUE",
    "offconn_network": "FOR (n:OffconnNetwork) REQUIRE n.name IS UNIQUE",
    "offconn_state": "FOR (n:OffconnState) REQUIRE (n.network, n.key) IS UNIQUE",
    "offconn_device": "FOR (n:Device) REQUIRE (n.network, n.name) IS UNIQUE",
    "offconn_core": "FOR (n:Core) REQUIRE n.network IS UNIQUE",
    **operation.UNIQUE,
}
_INDEXES = {
    "offconn_link": "FOR ()-[r:LINK]-() ON (r.network, r.id)",
    "offconn_history": "FOR ()-[r:CONNECTIVITY_HISTORY]-() ON (r.network, r.until)",
    "offconn_query": "FOR ()-[r:CONNECTIVITY_QUERY]-() ON (r.network, r.at)",
    "offconn_window": "FOR (n:Window) ON (n.network, n.end)",
    **operation.INDEXES,
}

READ_VERSION = "MATCH (format:OffconnFormat {product: 'offconn'}) RETURN format.version"
WRITE_VERSION = "MERGE (format:OffconnFormat {product: 'offconn'}) ON CREATE SET format.version = $version"


def check_format(connection: Connection) -> bool:
    """Whether offconn has prepared this database. Raises if it holds a format that we cannot read."""
    found = connection.read(READ_VERSION)
    if found and found != [[FORMAT_VERSION]]:
        raise ServerError(
            f"the graph in Neo4j has format version {found[0][0]!r}, and this offconn knows only version "
            f"{FORMAT_VERSION}; upgrade offconn, or use another database"
        )
    return bool(found)


def prepare(connection: Connection) -> None:
    """Create whatever is missing. A graph of another format is refused before anything is touched."""
    is_prepared = check_format(connection)
    states = dict(connection.read("SHOW INDEXES YIELD name, state"))
    if any(states.get(name) != "ONLINE" for name in _UNIQUE | _INDEXES):
        _check_release(connection)
        with connection.transaction() as transaction:
            for name, rule in _UNIQUE.items():
                transaction.run(f"CREATE CONSTRAINT {name} IF NOT EXISTS {rule}")
            for name, rule in _INDEXES.items():
                transaction.run(f"CREATE INDEX {name} IF NOT EXISTS {rule}")
        connection.read("CALL db.awaitIndexes()")
    if not is_prepared:
        connection.write(WRITE_VERSION, version=FORMAT_VERSION)


def _check_release(connection: Connection) -> None:
    components = connection.read("CALL dbms.components() YIELD name, versions RETURN name, versions[0]")
    for name, version in components:
        numbers = tuple(int(part) for part in version.partition("-")[0].split(".")[:2] if part.isdecimal())
        if name == "Neo4j Kernel" and numbers < OLDEST_NEO4J:
            raise ServerError(f"Neo4j {version} is too old; offconn needs 5.26 or later")
