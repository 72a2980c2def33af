"""Telling people and programs: alerts for Alertmanager, and messages for the verdict topic."""
