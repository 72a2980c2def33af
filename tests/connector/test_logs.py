import json
import logging

import pytest

from connector.config import Settings
from connector.logs import configure_logging, printable

HOSTILE = "r1\n2026-01-01 error forged\x1b[2J\u202e\udc80"


@pytest.fixture
def log(monkeypatch):
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    return logging.getLogger("connector.test")


def test_printable_leaves_ordinary_names_alone():
    assert printable("Zürich 東京 et-0/0/1") == "Zürich 東京 et-0/0/1"


def test_a_hostile_name_stays_on_its_line(log, capsys):
    configure_logging(Settings())
    log.warning("unknown device %s", HOSTILE)
    line = capsys.readouterr().err
    assert line.endswith(r"Z warning unknown device r1\n2026-01-01 error forged\x1b[2J\u202e\udc80" + "\n")


def test_json_keeps_the_text_and_the_extra_fields(log, capsys):
    configure_logging(Settings(log_format="json"))
    log.info("saw %s", HOSTILE, extra={"events": 3, "network": "eu", "level": "forged"})
    (line,) = capsys.readouterr().err.splitlines()
    entry = json.loads(line)
    assert entry.pop("time").endswith("Z")
    assert entry == {
        "level": "info",
        "logger": "connector.test",
        "message": f"saw {HOSTILE}",
        "events": 3,
        "network": "eu",
    }


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_passwords_are_blanked_wherever_they_turn_up(log, capsys, log_format):
    configure_logging(Settings(log_format=log_format, neo4j_password="hunter(22)"))
    try:
        raise ValueError("refused hunter(22)")
    except ValueError:
        log.exception("tried %s", "hunter(22)", extra={"login": "me:hunter(22)"})
    output = capsys.readouterr().err
    assert "hunter" not in output
    assert "tried ***" in output


@pytest.mark.parametrize(("level", "lines"), [("error", 0), ("info", 1), ("debug", 3)])
def test_levels_and_the_clients_own_chatter(log, capsys, level, lines):
    configure_logging(Settings(log_level="debug"))
    configure_logging(Settings(log_level=level))
    log.debug("detail")
    log.info("news")
    logging.getLogger("kafka.net").warning("retrying")
    logging.getLogger("neo4j.io").debug("what was sent")
    assert len(capsys.readouterr().err.splitlines()) == lines
