"""Nothing is lost or written twice, whatever happens to a connection, a writer or the server's memory."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from connector.errors import InputError, ServerError, ServerUnavailableError
from connector.servers.base import write_certificate
from connector.store import FencedError, claims
from tests.integration.proxy import FaultProxy
from tests.integration.store.database import SCOPE, Writer, event, ring

WATCHES = [("r0", "r2")]
FLAP = [
    event(1, "link_down", "r0", "r1"),
    event(2, "query", "r1", "r3"),
    event(3, "link_up", "r0", "r1"),
    event(4, "link_removed", "r2", "r3"),
]


@pytest.fixture
def proxy(lts):
    with FaultProxy(lts.server.port) as proxy:
        proxy.uri = f"bolt://127.0.0.1:{proxy.port}"
        yield proxy


@pytest.fixture
def undisturbed(lts):
    """The graph before and after the flap."""
    writer = lts.writer(watches=WATCHES)
    writer.write(ring(4))
    before = lts.contents()
    writer.write(FLAP)
    after = lts.contents()
    lts.empty()
    return before, after


@pytest.fixture
def in_pieces(monkeypatch):
    monkeypatch.setattr(claims, "MOST_ROWS_IN_ONE_TRANSACTION", 0)
    monkeypatch.setattr(claims, "ROWS_IN_A_PIECE", 7)


def test_a_lost_reply_to_commit_writes_nothing_twice(lts, proxy, undisturbed):
    writer = Writer(lts.store(neo4j=proxy.uri), WATCHES)
    writer.write(ring(4))
    commit = writer.solve(FLAP)

    proxy.lose_reply_to()
    with pytest.raises(ServerUnavailableError):
        writer.store.commit(*commit)
    assert (proxy.replies_lost, lts.contents()) == (1, undisturbed[1])

    writer.store.commit(*commit)
    assert lts.contents() == undisturbed[1]
    writer.write([event(5, "link_down", "r0", "r1")])
    assert [checkpoint.sequence for checkpoint in writer.store.checkpoints()] == [3]


def test_a_connection_lost_before_commit_leaves_nothing(lts, proxy, undisturbed):
    writer = Writer(lts.store(neo4j=proxy.uri), WATCHES)
    writer.write(ring(4))
    commit = writer.solve(FLAP)

    proxy.lose_reply_to(b"CREATE (:Window")
    with pytest.raises(ServerUnavailableError):
        writer.store.commit(*commit)
    assert lts.contents() == undisturbed[0]

    proxy.refuse()
    with pytest.raises(ServerUnavailableError, match="cannot be reached"):
        writer.store.commit(*commit)
    proxy.restore()
    writer.store.commit(*commit)
    assert lts.contents() == undisturbed[1]


@pytest.mark.parametrize("recovery", ["the same writer retries", "a new writer starts"])
def test_a_commit_in_pieces_may_break_off_after_any_transaction(lts, proxy, undisturbed, in_pieces, recovery):
    resumed_from = set()
    for transactions in count():
        lts.empty()
        writer = Writer(lts.store(neo4j=proxy.uri), WATCHES)
        writer.write(ring(4))
        commit = writer.solve(FLAP)
        proxy.lose_reply_to(after=transactions)
        try:
            writer.store.commit(*commit)
        except ServerUnavailableError:
            assert proxy.replies_lost == transactions + 1
        else:
            break
        if recovery == "the same writer retries":
            writer.store.commit(*commit)
        else:
            writer = lts.writer(watches=WATCHES)
            is_done = writer.checkpoint == commit[-1]
            assert lts.contents() == undisturbed[is_done]
            resumed_from.add(is_done)
            if not is_done:
                writer.write(FLAP)
        assert lts.contents() == undisturbed[1]
    assert transactions >= 6
    assert resumed_from == ({False, True} if recovery == "a new writer starts" else set())


def test_a_large_window_lands_in_little_memory_and_readers_can_tell_when(current, caplog):
    size = 1_200
    with FaultProxy(current.server.port) as proxy, caplog.at_level("INFO", "connector"):
        writer = Writer(current.store(neo4j=f"bolt://127.0.0.1:{proxy.port}"), core=["r0", "r1"])
        commit = writer.solve([*ring(size), event(1, "link_down", "r1", "r2")])
        proxy.lose_reply_to(b"CREATE (a)-[:CONNECTIVITY_HISTORY", after=1)
        with pytest.raises(ServerUnavailableError):
            writer.store.commit(*commit)
        proxy.lose_reply_to(b"MERGE (a)-[verdict:CONNECTIVITY]")
        with pytest.raises(ServerUnavailableError):
            writer.store.commit(*commit)
    assert "ran out of transaction memory" in caplog.text

    progress = """MATCH (checkpoint:OffconnCheckpoint)
        RETURN checkpoint.pending, COUNT { (:Window) }, COUNT { ()-[:LINK]->() },
            COUNT { ()-[:CONNECTIVITY]->() }, COUNT { (:OffconnJournal) } > 0"""
    [[pending, windows, links, verdicts, has_journal]] = current.rows(progress)
    assert (pending, windows, has_journal) == (True, 0, True)
    assert links > 0
    assert verdicts < size - 2
    with pytest.raises(ServerUnavailableError, match="still being written"):
        current.store().snapshot("default")

    restarted = current.writer(core=["r0", "r1"])
    assert restarted.checkpoint == commit[-1]
    assert current.rows(progress) == [[False, 1, size, size - 2, False]]
    assert current.value("RETURN COUNT { ()-[:CONNECTIVITY_HISTORY]->() }") == size - 2
    assert sorted(restarted.network.links()) == sorted(writer.network.links())


def test_two_writers_on_an_empty_database_leave_one_node_a_device(database):
    for kind in ("CONSTRAINT", "INDEX"):
        for [name] in database.rows(f"SHOW {kind} YIELD name WHERE name STARTS WITH 'offconn_'"):
            database.rows(f"DROP {kind} {name}")

    def start(store):
        while True:
            try:
                return Writer(store, WATCHES)
            except ServerUnavailableError:  # Both create the schema at once, and one may have to wait.
                continue

    def write(writer):
        try:
            writer.write(ring(4))
        except FencedError as error:
            return str(error)
        return "written"

    with ThreadPoolExecutor(2) as pool:
        writers = list(pool.map(start, [database.store(), database.store()]))
        results = sorted(pool.map(write, writers))

    assert results == ["a newer instance of offconn has taken over topic events; this one stops", "written"]
    assert database.rows("RETURN COUNT { (:Device) }, COUNT { ()-[:LINK]->() }, COUNT { (:Window) }") == [
        [4, 4, 1]
    ]


def test_a_stale_writer_changes_nothing(lts, undisturbed):
    stale = lts.writer(watches=WATCHES)
    stale.write(ring(4))
    stale.store.verify(SCOPE)
    lts.writer(watches=WATCHES).write(FLAP)

    with pytest.raises(FencedError):
        stale.store.verify(SCOPE)
    with pytest.raises(FencedError):
        stale.store.load(SCOPE, ["default"])
    with pytest.raises(FencedError):
        stale.write(FLAP)
    assert lts.contents() == undisturbed[1]


@pytest.mark.parametrize(
    ("meddling", "message"),
    [("SET c.sequence = 0, c.body = null", "as after a restore"), ("DELETE c", "has vanished")],
)
def test_a_writer_stops_when_the_database_is_not_what_it_left(lts, meddling, message):
    writer = lts.writer()
    writer.write(ring(4))
    lts.rows(f"MATCH (c:OffconnCheckpoint) {meddling}")
    with pytest.raises(ServerError, match=message):
        writer.write(FLAP)


def test_a_graph_without_its_checkpoint_is_not_replayed_into(lts):
    lts.writer().write(ring(4))
    lts.rows("MATCH (c:OffconnCheckpoint) DELETE c")
    assert "their checkpoint was deleted" in final_error(lts.writer)


def test_a_network_belongs_to_one_scope(lts):
    first, second = lts.writer(scope="partition 0"), lts.writer(scope="partition 1")
    first.write(ring(4))
    before = lts.contents()

    message = "'default' is written from partition 0, but now appears on partition 1"
    with pytest.raises(ServerError, match=message):
        second.write(ring(5))
    with pytest.raises(ServerError, match=message):
        lts.writer(scope="partition 1")
    assert lts.contents() == before


def test_a_newer_format_is_refused_untouched(lts):
    lts.writer().write(ring(4))
    assert lts.value("MATCH (f:OffconnFormat) RETURN f.version") == 2
    lts.rows("MATCH (f:OffconnFormat) SET f.version = 3")
    before, store = lts.contents(), lts.store()

    for use in (store.prepare, store.checkpoints, lambda: store.snapshot("default")):
        assert "format version 3" in final_error(use)
    assert lts.contents() == before


def final_error(call):
    with pytest.raises(ServerError) as raised:
        call()
    assert not isinstance(raised.value, ServerUnavailableError)
    assert "\n" not in str(raised.value)
    return str(raised.value)


@pytest.mark.parametrize("password", ["not-the-password", None])
def test_wrong_credentials_are_final(database, password):
    message = final_error(database.store(neo4j_password=password).prepare)
    assert "NEO4J_PASSWORD" in message
    assert "not-the-password" not in message


def test_a_missing_database_is_final(database):
    assert "no database 'elsewhere'" in final_error(database.store(neo4j_database="elsewhere").prepare)


def test_tls_needs_a_certificate_that_the_named_authority_vouches_for(lts, tmp_path):
    secure = lts.server.client_settings(tls=True)
    Writer(lts.store(**secure)).write(ring(4))
    assert lts.value("MATCH (d:Device) RETURN count(d)") == 4

    write_certificate(tmp_path)
    for authority in (None, tmp_path / "certificate.pem"):
        store = lts.store(**secure | {"neo4j_ca_file": authority})
        assert "certificate that cannot be trusted" in final_error(store.prepare)

    shutil.copy(__file__, tmp_path / "not.pem")
    with pytest.raises(InputError, match="holds no PEM certificate"):
        lts.store(**secure | {"neo4j_ca_file": tmp_path / "not.pem"})


def test_a_routing_address_works(database):
    store = database.store(neo4j=database.server.uri.replace("bolt", "neo4j"))
    Writer(store).write(ring(4))
    assert store.networks(SCOPE) == ["default"]
