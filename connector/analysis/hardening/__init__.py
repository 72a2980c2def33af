"""The fewest or cheapest new links that meet requirements."""

from connector.analysis.hardening.remedy import Hindrance, NewLink, Offer, Remedy, check_remedy, find_remedy

__all__ = ["Hindrance", "NewLink", "Offer", "Remedy", "check_remedy", "find_remedy"]
