"""Would two sites survive one failure, or two? The commands of offconn, as functions.

>>> import offconn
>>> ring = [("ams", "fra"), ("fra", "mil"), ("mil", "ams")]
>>> offconn.audit(topology=ring, watch=[("ams", "mil")], require="biconnected").result
'passed'
"""

from connector.errors import InputError, OffconnError, ServerError
from offconn._questions import audit, explain, harden, plan, whatif
from offconn._records import Damage, Doubt, Finding, Interval, NewLink, Path, Query, Risk, Violation
from offconn._reports import AuditReport, Explanation, PlanReport, Remedy, WhatifReport

__all__ = [
    "AuditReport",
    "Damage",
    "Doubt",
    "Explanation",
    "Finding",
    "InputError",
    "Interval",
    "NewLink",
    "OffconnError",
    "Path",
    "PlanReport",
    "Query",
    "Remedy",
    "Risk",
    "ServerError",
    "Violation",
    "WhatifReport",
    "audit",
    "explain",
    "harden",
    "plan",
    "whatif",
]
