"""Results: typed rows, tables, text and a page. Rows are made when they are first asked for."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from datetime import datetime
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

from connector import doubts
from connector.analysis.requirements import Check, Result, overall
from connector.errors import InputError
from connector.extras import needing
from connector.render import planning, proof, records, remedy, sheets
from connector.render.summary import summary_lines
from connector.render.violations import check_lines, violation_records
from connector.workflows.audit import AuditRun
from connector.workflows.explain import ExplainRun
from connector.workflows.harden import HardenRun
from connector.workflows.job import Job
from connector.workflows.plan import PlanRun
from connector.workflows.whatif import WhatifRun
from offconn._records import Damage, Doubt, Finding, Interval, NewLink, Path, Query, Risk, Row, Violation

if TYPE_CHECKING:
    import pandas


class Report(ABC):
    _ROWS: ClassVar[dict[str, type[Row]]]  # the attributes that hold rows; the first is the usual one

    def __init__(self, job: Job, found: Iterable[doubts.Doubt]) -> None:
        self.warnings: list[str] = job.observer.warnings
        """What was assumed or left out, which a command prints on standard error."""
        self.doubts: list[Doubt] = list(map(Doubt._of, records.doubt_records(found)))

    def records(self, rows: str | None = None) -> list[dict[str, Any]]:
        """The result's usual rows, or those of the attribute that is named, as dictionaries."""
        return [asdict(row) for row in getattr(self, self._chosen(rows))]

    def to_pandas(self, rows: str | None = None) -> "pandas.DataFrame":
        with needing("pandas", "to_pandas()"):
            import pandas
        columns = [field.name for field in fields(self._ROWS[self._chosen(rows)])]
        table = pandas.DataFrame(self.records(rows), columns=columns)
        for name in {"since", "until", "at"}.intersection(columns):
            table[name] = pandas.to_datetime(table[name], utc=True)
        return table

    def _chosen(self, rows: str | None) -> str:
        if rows is not None and rows not in self._ROWS:
            raise InputError(f"this result has no rows {rows!r}; it has {', '.join(self._ROWS)}")
        return rows or next(iter(self._ROWS))

    @abstractmethod
    def to_html(self) -> str:
        """A page that needs no other file and no network."""

    @abstractmethod
    def _lines(self) -> Iterable[str]: ...

    def __str__(self) -> str:
        return "\n".join(self._lines()).strip("\n")

    def __repr__(self) -> str:
        result = getattr(self, "result", None)
        return f"<offconn.{type(self).__name__}{f': {result}' if result else ''}>"

    def _repr_html_(self) -> str:
        # A frame of its own keeps the page's style and script apart from the notebook's.
        frame = 'sandbox="allow-scripts" style="width: 100%; height: 720px; border: 0"'
        return f'<iframe {frame} srcdoc="{escape(self.to_html())}"></iframe>'


class CheckedReport(Report):
    def __init__(self, job: Job, found: Iterable[doubts.Doubt], checks: Sequence[Check]) -> None:
        super().__init__(job, found)
        self._checks = checks
        self.result: Result | None = overall(checks)
        """The worst of `results`, or None if nothing was required."""
        self.results: dict[str, Result] = {check.requirement.flag: check.result for check in checks}

    @cached_property
    def violations(self) -> list[Violation]:
        return list(map(Violation._of, violation_records(self._checks)))


class AuditReport(CheckedReport):
    _ROWS: ClassVar = {
        "intervals": Interval,
        "queries": Query,
        "risks": Risk,
        "doubts": Doubt,
        "violations": Violation,
    }

    def __init__(self, run: AuditRun) -> None:
        super().__init__(run.job, run.audit.doubts(), run.checks)
        self._run = run

    @cached_property
    def intervals(self) -> list[Interval]:
        return list(map(Interval._of, records.interval_records(self._run.audit)))

    @cached_property
    def queries(self) -> list[Query]:
        return list(map(Query._of, records.query_records(self._run.audit)))

    @cached_property
    def risks(self) -> list[Risk]:
        return list(map(Risk._of, records.risk_records(self._run.audit.risks())))

    def to_html(self) -> str:
        return self._run.page()

    def _lines(self) -> Iterable[str]:
        return [
            *summary_lines(self._run.audit, links_only=self._run.job.links_only),
            *check_lines(self._checks),
        ]


class PlanReport(CheckedReport):
    _ROWS: ClassVar = {"findings": Finding, "doubts": Doubt, "violations": Violation}

    def __init__(self, run: PlanRun) -> None:
        super().__init__(run.job, run.doubts, run.checks)
        self._run = run

    @cached_property
    def findings(self) -> list[Finding]:
        return list(map(Finding._of, planning.plan_records(self._run.forecast)))

    def to_html(self) -> str:
        return sheets.text_page("Maintenance plan", self._lines(), self.warnings)

    def _lines(self) -> Iterable[str]:
        return [
            *planning.plan_lines(self._run.forecast, self._run.job.links_only),
            *check_lines(self._checks),
        ]


class WhatifReport(CheckedReport):
    _ROWS: ClassVar = {"failures": Damage, "doubts": Doubt, "violations": Violation}

    def __init__(self, run: WhatifRun) -> None:
        super().__init__(run.job, run.doubts, run.checks)
        self._run = run

    @cached_property
    def failures(self) -> list[Damage]:
        """The single failures, worst first; then likewise the pairs of them."""
        return list(map(Damage._of, planning.whatif_records(self._run.ranking)))

    def to_html(self) -> str:
        return sheets.text_page("Supposed failures", self._lines(), self.warnings)

    def _lines(self) -> Iterable[str]:
        return [
            *planning.whatif_lines(self._run.ranking, failures=self._run.failures),
            *check_lines(self._checks),
        ]


class Explanation(Report):
    """One verdict with its evidence. The fields of `verdict` are attributes here too."""

    _ROWS: ClassVar = {"vertex_paths": Path, "edge_paths": Path, "risks": Risk, "doubts": Doubt}

    def __init__(self, run: ExplainRun) -> None:
        found = run.proof
        super().__init__(run.job, found.misgivings.doubts.values())
        self._run = run
        record: dict[str, Any] = dict(proof.proof_record(found))
        self.verdict: Interval = Interval._of({field.name: record[field.name] for field in fields(Interval)})
        self.at: datetime = datetime.fromisoformat(record["at"])
        self.edge_paths: list[Path] = list(map(Path._of, record["edge_paths"]))
        self.vertex_paths: list[Path] = list(map(Path._of, record["vertex_paths"]))
        self.unsure: bool = found.is_unsure
        """Whether it has fewer paths on the worse reading of the doubts, or evidence is missing."""
        self.down_links: list[str] = found.down_links
        self.down_devices: list[str] = found.down_devices
        self.risks: list[Risk] = list(
            map(Risk._of, records.risk_records((found.network, one) for one in found.risks))
        )
        self.events: list[dict[str, str]] = record["events"]
        """Those of the instant at which the verdict last changed."""

    def __getattr__(self, name: str) -> Any:
        if name not in Interval.__dataclass_fields__:
            raise AttributeError(f"'Explanation' object has no attribute {name!r}")
        return getattr(self.verdict, name)

    def to_html(self) -> str:
        return sheets.proof_page(self._run.proof, self._run.positions, self.warnings)

    def _lines(self) -> Iterable[str]:
        return proof.proof_lines(self._run.proof)


class Remedy(Report):
    """New links that meet the requirement. If there are `obstacles`, no plan does, and there are no links."""

    _ROWS: ClassVar = {"links": NewLink, "doubts": Doubt}

    def __init__(self, run: HardenRun) -> None:
        super().__init__(run.job, run.doubts)
        self._run = run
        self.links: list[NewLink] = list(map(NewLink._of, remedy.remedy_records(run.remedy)))
        self.cost: float = run.remedy.cost
        self.optimal: bool = run.remedy.is_optimal
        self.lower_bound: float = run.remedy.lower_bound
        """On the number of links or on their cost, whichever was minimised."""
        self.obstacles: list[str] = list(map(remedy.hindrance_text, run.remedy.hindrances))
        self.result: Result = run.remedy.result

    def to_html(self) -> str:
        return self._run.page()

    def _lines(self) -> Iterable[str]:
        return remedy.remedy_lines(self._run.remedy)
