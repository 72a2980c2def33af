"""Every setting, declared once, in its section.

A field `max_window_events` is the flag `--max-window-events`, the variable `OFFCONN_MAX_WINDOW_EVENTS` and
the key `max_window_events` in the file, in that order of rank. Its description is the flag's help.
"""

from connector.config.feeds import FeedSettings
from connector.config.files import FileSettings
from connector.config.kafka import KafkaSettings
from connector.config.neo4j import Neo4jSettings, OwnGraphSettings
from connector.config.operation import OperationSettings
from connector.config.questions import QuestionSettings, RequirementSettings
from connector.config.stream import HistorySettings, WindowSettings
from connector.config.types import split_address

__all__ = ["Settings", "split_address"]


class Settings(
    OperationSettings,
    FileSettings,
    FeedSettings,
    RequirementSettings,
    QuestionSettings,
    HistorySettings,
    WindowSettings,
    OwnGraphSettings,
    Neo4jSettings,
    KafkaSettings,
):
    """All sections together, as a command or a configuration file has them."""
