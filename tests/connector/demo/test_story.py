from collections import Counter

from connector.demo.scenario import DAYS, simulate
from connector.times import DAY, parse_time

NOW = parse_time("2026-03-31T09:30:00Z")


def test_the_month_is_the_same_on_any_day_and_lies_in_the_past():
    month, later = simulate(NOW), simulate(NOW + 3 * DAY)
    assert (month.end, month.end - month.start) == (parse_time("2026-03-31T00:00:00Z"), DAYS * DAY)
    assert all(month.start <= event.ts < month.end for event in month.events)
    assert [(e.ts + 3 * DAY, e.type, e.a) for e in month.events] == [
        (e.ts, e.type, e.a) for e in later.events
    ]


def test_every_failure_but_the_last_is_repaired():
    month = simulate(NOW)
    down = Counter()
    for event in month.events[len(month.topology["edges"]) :]:
        down[event.a, event.b, event.device] += 1 if event.type.endswith("_down") else -1
        assert set(down.values()) <= {0, 1}
    assert list(+down) == [("PT", "UK", None)]


def test_without_docker_or_maven_it_says_what_to_install_and_audits(offconn, tmp_path):
    bare = {"PATH": tmp_path, "DOCKER_HOST": f"unix://{tmp_path}/none.sock", "OFFCONN_SERVERS": "auto"}
    result = offconn("demo", "--html", tmp_path / "report.html", env=bare | {"OFFCONN_CORE": "not-the-demos"})
    words = " ".join(result.stdout.split())
    assert result.exit_code == 0
    assert "The failures are simulated" in words
    assert "need Docker, or Maven with Java 17" in words
    assert "MT <> (core)" in words
    assert "Irish landing duct" in words
    assert "geant" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_report_that_cannot_be_written_is_refused_before_any_server_starts(offconn, tmp_path):
    result = offconn("demo", "--html", tmp_path / "missing/report.html")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "--html" in result.stderr
