"""From the outbox to the verdict topic."""

from connector.alerts.messages import unpack
from connector.broker import Outgoing, Producer
from connector.config import Settings
from connector.errors import ServerError
from connector.metrics import Metrics
from connector.store import outbox
from connector.store.connection import Connection

_PARCELS_IN_A_ROUND = 20
_PATIENCE_MS = 20_000
_IDLE_SECONDS = 60.0


class Relay:
    """A parcel is deleted only once the broker has all of it, so a crash repeats messages and loses none."""

    server = "the verdict topic"
    must_finish = True

    def __init__(self, settings: Settings, topic: str, connection: Connection, metrics: Metrics) -> None:
        self._settings = settings
        self._topic = topic
        self._connection = connection
        self._metrics = metrics
        self._producer: Producer | None = None

    def send(self, networks: list[str]) -> float:
        parcels = outbox.read_parcels(self._connection, networks, _PARCELS_IN_A_ROUND) if networks else []
        records = [Outgoing(*each) for parcel in parcels for each in unpack(parcel.network, parcel.messages)]
        settings = self._settings
        try:
            self._producer = self._producer or Producer(
                settings, self._topic, settings.partitions, _PATIENCE_MS
            )
            self._producer.send(records)
        except ServerError as error:
            self.close()
            raise type(error)(f"cannot write to the verdict topic {self._topic!r}: {error}") from None
        if parcels:
            self._metrics.verdict_messages.inc(len(records))
            outbox.delete_parcels(self._connection, parcels)
        return 0 if len(parcels) == _PARCELS_IN_A_ROUND else _IDLE_SECONDS

    def close(self) -> None:
        if self._producer is not None:
            self._producer.close()
            self._producer = None
