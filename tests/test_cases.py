"""Small inputs that once went wrong, or that must go on passing. Each case.json says what is right."""

import json
from pathlib import Path

import pytest

CASES = sorted(path.parent for path in (Path(__file__).parent / "cases").glob("*/*/case.json"))


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_case(offconn, monkeypatch, folder):
    case = json.loads((folder / "case.json").read_text(encoding="utf-8"))
    arguments, expected = case["args"], case["expect"]
    monkeypatch.chdir(folder)
    result = offconn(*arguments)
    assert result.exit_code in expected.get("exit", [0, 1]), case["right"]
    for text in expected.get("says", []):
        assert text.lower() in (result.stdout + result.stderr).lower()
    if "paths" in expected:
        rows = map(json.loads, offconn(*arguments, "--format", "jsonl").stdout.splitlines())
        assert next(row["vertex_connectivity"] for row in rows if row["until"] is None) == expected["paths"]
    if "links" in expected:
        events = [json.loads(line) for line in result.stdout.splitlines()]
        devices = {event[key] for event in events for key in ("a", "b", "device") if key in event}
        links = [event for event in events if event["type"] == "link_up"]
        assert (len(devices), len(links)) == (expected["devices"], expected["links"])
