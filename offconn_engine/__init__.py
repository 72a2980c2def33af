"""Offline dynamic connectivity."""
