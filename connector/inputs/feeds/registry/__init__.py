"""Avro, Protobuf and JSON in a schema registry's wire format, turned into the JSON that every feed reads."""

from connector.inputs.feeds.registry.wire import WireFormat

__all__ = ["WireFormat"]
