"""Questions about failures that have not happened: maintenance plans and what-if sweeps. No I/O."""

from connector.planning.baseline import Baseline, Failure
from connector.planning.plan import Finding, Forecast, check_plan, forecast
from connector.planning.schedule import Work, read_plan, read_risk_groups
from connector.planning.whatif import Damage, Ranking, Scenario, device_scenarios, link_scenarios, rank

__all__ = [
    "Baseline",
    "Damage",
    "Failure",
    "Finding",
    "Forecast",
    "Ranking",
    "Scenario",
    "Work",
    "check_plan",
    "device_scenarios",
    "forecast",
    "link_scenarios",
    "rank",
    "read_plan",
    "read_risk_groups",
]
