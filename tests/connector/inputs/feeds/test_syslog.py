import json

import pytest

from connector.errors import InputError
from connector.ports import port_key
from connector.times import format_time, parse_time, parse_timezone
from tests.connector.inputs.feeds.decoding import decode, ports

MESSAGE = "%LINK-3-UPDOWN: Interface Gi0/1, changed state to down"
BERLIN = parse_timezone("Europe/Berlin")


def test_real_lines_mean_what_napalm_logs_says(test_data):
    samples = [json.loads(line) for line in (test_data / "syslog-lines.jsonl").read_text().splitlines()]
    skipped = []
    for sample in samples:
        meaning, events = sample["napalm_logs"], decode("syslog", sample["syslog"])
        if not events:
            skipped.append(sample["path"].removeprefix("tests/config/"))
            continue
        [(device, port, state)] = ports(events)
        words = json.dumps(meaning["yang_message"]).split('"')
        assert device == meaning["host"]
        assert port_key(port) in map(port_key, words)
        assert (state == "down") == ("DOWN" in meaning["error"] or "DOWN" in words)
        clock = format_time(events[0].ts)[11:19]
        assert clock in sample["syslog"].replace("15:25:53.743 MEST", "13:25:53")
    # Two are not yet full adjacencies, and two name no port.
    assert skipped == [
        "junos/OSPF_NEIGHBOR_UP/init_to_2way",
        "junos/OSPF_NEIGHBOR_UP/init_to_exstart",
        "netiron/OSPF_NEIGHBOR_DOWN/full_to_down",
        "netiron/OSPF_NEIGHBOR_UP/down_to_full",
    ]


@pytest.mark.parametrize(
    ("message", "state"),
    [
        ("%LINK-5-CHANGED: Interface Et1, changed state to administratively down", "down"),
        ("%PKT_INFRA-LINEPROTO-5-UPDOWN : Line protocol on Interface Et1, changed state to Up", "up"),
        (
            "%LINEPROTO-5-UPDOWN: Interface Et1 (x, changed state to up), changed state to down",
            "down",
        ),
        ("%CLNS-5-ADJCHANGE: ISIS: Adjacency to fra (Et1) Down, hold time expired", "down"),
        ("%OSPF-5-ADJCHG: Process 1, Nbr 10.0.0.2 on Et1 from FULL to INIT, 1-Way", "down"),
        ("%OSPF-5-ADJCHG: Process 1, Nbr 10.0.0.2 on Et1 from DOWN to INIT, Received Hello", None),
        ("%OSPF-5-ADJCHANGE: ospf-1 [77] Nbr 10.0.0.2 on Et1 went FULL", "up"),
        ("%ETHPORT-5-IF_DOWN_ADMIN_DOWN: Interface Et1 is down (Administratively down)", "down"),
        ("%ETHPORT-5-IF_ADMIN_UP: Interface Et1 is admin up .", None),
        ("mib2d[1]: SNMP_TRAP_LINK_UP: ifIndex 5, ifAdminStatus up(1), ifOperStatus up(1), ifName Et1", "up"),
        ("%SYS-5-CONFIG_I: Configured from console", None),
    ],
)
def test_messages(message, state):
    assert ports(decode("syslog", f"Mar  1 12:00:00 ams {message}")) == (
        [("ams", "Et1", state)] if state else []
    )


@pytest.mark.parametrize(
    ("header", "time"),
    [
        ("<189>52: ams: *Mar  1 13:00:00.250: ", "12:00:00.250"),
        ("<189>52: ams: 000052: .Mar  1 2026 12:00:00 UTC: ", "12:00:00"),
        ("<187>9: ams RP/0/RSP0/CPU0:Mar  1 07:00:00.5 EST: ifmgr[2]: ", "12:00:00.500"),
        ("<187>9: ams RP/0/RSP0/CPU0:2026 Mar  1 13:00:00.5 : ifmgr[2]: ", "12:00:00.500"),
        ("<190>2026 Mar  1 13:00:00 ams ", "12:00:00"),
        ("<13>1 2026-03-01T14:00:00+02:00 ams Ebra - - - ", "12:00:00"),
        ("Mar  1 13:00:02 ams 52: Mar  1 13:00:00.250 CET: ", "12:00:00.250"),
        ("Mar  1 13:00:02 10.0.0.1 52: ams: Mar  1 13:00:00.250: ", "12:00:00.250"),
        ("2026-03-01T12:00:01Z ams <189>52: *Jan  1 00:07:00.250: ", "12:00:01"),
        ("2026-03-01T12:00:01Z ams <189>: 2026 Mar  1 13:00:00 CST: ", "12:00:01"),
        ("<189>52: ams: ", "12:00:05"),
    ],
)
def test_headers(header, time):
    [event] = decode("syslog", header + MESSAGE, timezone=BERLIN)
    assert (event.device, format_time(event.ts)) == ("ams", f"2026-03-01T{time}Z")


@pytest.mark.parametrize(
    ("stamp", "received", "time"),
    [
        ("Dec 31 23:59:58", "2026-12-31T23:00:03Z", "2026-12-31T22:59:58Z"),
        ("Dec 31 23:59:58", "2027-01-02T00:00:00Z", "2026-12-31T22:59:58Z"),
        ("Jan  1 00:00:02", "2026-12-31T23:00:03Z", "2026-12-31T23:00:02Z"),
        ("Oct 25 02:30:00", "2026-10-25T00:30:01Z", "2026-10-25T00:30:00Z"),
        ("Oct 25 02:30:00", "2026-10-25T01:30:01Z", "2026-10-25T01:30:00Z"),
    ],
)
def test_the_time_of_receipt_settles_the_year_and_a_repeated_hour(stamp, received, time):
    [event] = decode("syslog", f"{stamp} ams {MESSAGE}", parse_time(received), timezone=BERLIN)
    assert format_time(event.ts) == time


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Mar  1 12:00:00 ams ", "no year"),
        ("2026 Feb 30 12:00:00 ams ", "not a date"),
        ("2026 Oct 25 02:30:00 ams ", "clock change"),
        ("<189>52: Mar  1 2026 12:00:00: ", "does not name its router"),
        ("ams: ", "no time"),
    ],
)
def test_nothing_is_guessed(header, cause):
    with pytest.raises(InputError, match=cause):
        decode("syslog", header + MESSAGE, None, timezone=BERLIN)


def test_a_shippers_json_supplies_what_the_line_lacks():
    [event] = decode(
        "syslog", {"message": MESSAGE, "host": {"name": "ams"}, "@timestamp": "2026-03-01T11:00:00Z"}
    )
    assert (event.device, format_time(event.ts)) == ("ams", "2026-03-01T11:00:00Z")
