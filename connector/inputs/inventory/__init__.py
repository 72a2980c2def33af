"""Inventories: the devices and links of a network, from the files that teams already keep."""

from connector.inputs.inventory.formats import load_inventory, read_inventory
from connector.inputs.inventory.inventory import Inventory

__all__ = ["Inventory", "load_inventory", "read_inventory"]
