"""Audits: verdicts over a whole log of events, summed up for people and for pipelines."""

from connector.report.audit import Audit, audit_events
from connector.report.page import render_page
from connector.report.requirements import Check, Requirement, check
from connector.report.summary import summary_lines

__all__ = ["Audit", "Check", "Requirement", "audit_events", "check", "render_page", "summary_lines"]
