"""Topology events in, connectivity verdicts out."""
