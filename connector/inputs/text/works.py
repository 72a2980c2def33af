"""What the rows of plans and of outage lists share: their columns, and whether they take anything out."""

from collections.abc import Mapping

from connector.inputs.text.dates import TimeReader
from connector.inputs.text.document import shown
from connector.inputs.text.spans import Guess, Span, span_of
from connector.inputs.text.vocabulary import (
    DURATION_COLUMNS,
    LABEL_COLUMNS,
    LOOSE_SPAN_COLUMNS,
    OTHER_SPAN_COLUMNS,
    ZONE_COLUMNS,
    is_cancelled,
)

WORK_COLUMNS = {
    **LOOSE_SPAN_COLUMNS,
    **OTHER_SPAN_COLUMNS,
    **DURATION_COLUMNS,
    **ZONE_COLUMNS,
    **LABEL_COLUMNS,
    "impact": (),
    "work_state": tuple(
        f"?{owner}_{word}"
        for owner in ("ticket", "change", "work", "maintenance")
        for word in ("status", "state")
    ),
    "cancelled": ("?canceled", "?is_cancelled", "?is_canceled"),
}
CANCELLED = "cancelled works"
NO_IMPACT = "works that the carrier says have no impact"
_PARTIAL_IMPACTS = ("DEGRADED", "REDUCED-REDUNDANCY")


def _impact(row: Mapping[str, str]) -> str:
    """Only a carrier's word about a circuit counts: a ticket's "No impact" is about customers."""
    return row.get("impact", "").replace("_", "-") if row.keys() & {"link", "label"} else ""


def why_harmless(row: Mapping[str, str]) -> str | None:
    is_flagged = row.get("cancelled", "").lower() in ("yes", "y", "true", "1", "x")
    if is_flagged or is_cancelled(row.get("state") or row.get("work_state")):
        return CANCELLED
    return NO_IMPACT if _impact(row) == "NO-IMPACT" else None


def work_span(row: Mapping[str, str], times: TimeReader) -> Span:
    """The time for which the row's subject is out: none, as read, if the carrier says that it stays up."""
    span = span_of(row, times)
    if (impact := _impact(row)) not in _PARTIAL_IMPACTS:
        return span
    remark = f"the impact {shown(impact)} is read as leaving the circuit up; if it may fail, write OUTAGE"
    widest = span.guess or span
    return Span(span.start, span.start, Guess(widest.start, widest.end, "unclear", remark))
