"""The routers' own view as an inventory: routing databases and neighbour tables. Also DOT and Cytoscape."""

from connector.inputs.inventory.routers.formats import read_folder, read_router_view

__all__ = ["read_folder", "read_router_view"]
