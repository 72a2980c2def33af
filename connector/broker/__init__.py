"""Everything that talks to Kafka."""

from connector.broker.dead_letters import DeadLetter, DeadLetters
from connector.broker.group import Membership
from connector.broker.producer import Outgoing, Producer, create_topic, publish
from connector.broker.reader import Chunk, KafkaRecord, Partition, Reader, Survey

__all__ = [
    "Chunk",
    "DeadLetter",
    "DeadLetters",
    "KafkaRecord",
    "Membership",
    "Outgoing",
    "Partition",
    "Producer",
    "Reader",
    "Survey",
    "create_topic",
    "publish",
]
