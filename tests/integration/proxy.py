"""A loopback TCP proxy that breaks connections the way networks do."""

import contextlib
import socket
import threading

LOOPBACK = "127.0.0.1"
BOLT_COMMIT = b"\x00\x02\xb0\x12\x00\x00"


class FaultProxy:
    """Forwards `port` to `target_port`, both on loopback. The target may be set after the proxy starts."""

    def __init__(self, target_port=None, port=0):
        self.target_port = target_port
        self.replies_lost = 0
        self._listener = socket.create_server((LOOPBACK, port))
        self.port = self._listener.getsockname()[1]
        self._lock = threading.Lock()
        self._sockets = set()
        self._refusing = False
        self._flowing = threading.Event()
        self._flowing.set()
        self._marker = None
        self._markers_to_pass = 0
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def cut(self):
        """Drop every open connection. New ones are accepted."""
        with self._lock:
            sockets = list(self._sockets)
        self._drop(*sockets)

    def refuse(self):
        """Act as a dead server until `restore`."""
        self._refusing = True
        self.cut()

    def stall(self):
        """Keep connections open but pass nothing until `restore`."""
        self._flowing.clear()

    def restore(self):
        self._refusing = False
        self._flowing.set()

    def lose_reply_to(self, marker=BOLT_COMMIT, after=0):
        """Deliver a request that holds `marker`, then drop its connection when the server answers.

        The first `after` such requests pass unharmed.
        """
        with self._lock:
            self._marker, self._markers_to_pass = marker, after

    def close(self):
        self._drop(self._listener)
        self.refuse()
        self._flowing.set()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                self._join(self._listener.accept()[0])

    def _join(self, client):
        if self._refusing or self.target_port is None:
            client.close()
            return
        try:
            server = socket.create_connection((LOOPBACK, self.target_port))
        except OSError:
            client.close()
            return
        for end in (client, server):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with self._lock:
            self._sockets |= {client, server}
        doomed = threading.Event()
        for arguments in ((client, server, doomed, True), (server, client, doomed, False)):
            threading.Thread(target=self._pump, args=arguments, daemon=True).start()

    def _pump(self, source, sink, doomed, is_request):
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 16):
                self._flowing.wait()
                if is_request and self._dooms(data):
                    doomed.set()
                elif not is_request and doomed.is_set():
                    self.replies_lost += 1
                    break
                sink.sendall(data)
        self._drop(source, sink)

    def _dooms(self, request):
        with self._lock:
            if self._marker is None or self._marker not in request:
                return False
            self._markers_to_pass -= 1
            if self._markers_to_pass >= 0:
                return False
            self._marker = None
            return True

    def _drop(self, *sockets):
        with self._lock:
            self._sockets.difference_update(sockets)
        for end in sockets:
            # Closing alone does not wake a thread that is blocked on the socket.
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()
