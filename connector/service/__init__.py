"""The running connector: from a topic, through windows and verdicts, to the graph."""

from connector.service.checkpoint import Checkpoint
from connector.service.inventory import Inventory
from connector.service.service import Errand, Service
from connector.service.tally import Totals

__all__ = ["Checkpoint", "Errand", "Inventory", "Service", "Totals"]
