"""Keeps the shared servers up between runs of pytest, to spare their start while you work on a test.

    python -m tests.integration.kept /tmp/servers.sock &
    OFFCONN_TEST_KEPT=/tmp/servers.sock pytest tests/integration/...

Each server starts when a test first asks for it, and ends with the keeper.
"""

import copy
import os
import signal
import sys
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Client, Listener

from connector.errors import OffconnError
from connector.servers import KafkaServer, Neo4jServer

OPTIONS = {KafkaServer: {"secure": True}, Neo4jServer: {"tls": True}}


class _KeptProcess:
    """Stands in for a server's process, so that tests can still kill and restart it."""

    def __init__(self, socket_path, server_class):
        self._ask = partial(_ask, socket_path, server_class)

    def __getattr__(self, method):
        return partial(self._ask, method)


@contextmanager
def borrow(socket_path, server_class):
    server = _ask(socket_path, server_class, "describe")
    server._process = _KeptProcess(socket_path, server_class)
    yield server


def _ask(socket_path, *request):
    with Client(socket_path) as keeper:
        keeper.send(request)
        reply = keeper.recv()
    if isinstance(reply, OffconnError):
        raise reply
    return reply


def _answer(server, method, *arguments):
    if method != "describe":
        return getattr(server._process, method)(*arguments)
    description = copy.copy(server)
    description._process = None
    return description


def keep(socket_path):
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    os.umask(0o077)
    servers = {}
    with Listener(socket_path) as listener, ExitStack() as stack:
        while True:
            with listener.accept() as test, suppress(EOFError, ConnectionError):
                server_class, *request = test.recv()
                try:
                    if server_class not in servers:
                        servers[server_class] = stack.enter_context(server_class(**OPTIONS[server_class]))
                    test.send(_answer(servers[server_class], *request))
                except OffconnError as error:
                    test.send(error)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        keep(sys.argv[1])
