"""Small outage lists, plans, logs and groups that must not pass, and sound ones that must."""

import openpyxl
import pytest

RING = """a,a_port,b,b_port,circuit_id
ams,Gi0/1,fra,Gi0/1,C-100
fra,Gi0/2,mil,Gi0/1,C-200
mil,Gi0/2,par,Gi0/1,C-300
par,Gi0/2,ams,Gi0/2,C-400
par,Gi0/3,spur,Gi0/1,C-900
"""
HOUR = "2026-03-01 10:00,2026-03-01 11:00"


@pytest.fixture
def result(offconn, tmp_path, monkeypatch):
    """The result for ams and mil, with the text in the file `f`."""
    monkeypatch.chdir(tmp_path)

    def judge(text, *command, topology=RING, require="biconnected"):
        (tmp_path / "t").write_text(topology)
        (tmp_path / "f").write_text(text)
        command = command or ("audit", "f")
        done = offconn(*command, "--topology", "t", "--watch", "ams", "mil", "--require", require)
        said = [word for word in ("PASSED", "FAILED", "UNSURE") if word in done.stdout + done.stderr]
        return said[0].lower() if said else done.stderr

    return judge


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        *(("circuit", c, "unsure") for c in ("C-0100", "100", "ams <-> fra", "AMS-FRA", "fra", "ams:Gi0/1")),
        *(("circuit", c, "passed") for c in ("C-555", "ams-acme-01", "ams-mil")),
        *(("device", c, "unsure") for c in ("fra*", "C-100")),
        *(("device,port", c, "failed") for c in ('fra,"Gi0/7, Gi0/2"', "fra,Gi0/1-2", "fra,all")),
        ("device,port", "fra,Gi0/7-9", "passed"),
        *(("device", c, "unsure") for c in ("fra:9116", "lo0.fra", "fra-mgmt", "frá")),
        *(("device", c, "unsure") for c in ("rtr-fra", "fra#", "RP/0/RP0/CPU0:fra", "fra@192.0.2.7")),
        *(("device", c, "passed") for c in ("fra-fw1", "lon")),
        *(("circuit", c, "unsure") for c in ("C-100-A", "C-100.0", "ams:Gi0/1--fra:Gi0/1")),
        *(("a,b", c, "unsure") for c in ("ams,frankfurt", "ams,192.0.2.7", "ams,mil")),
        ("a,b", "spur,customer", "passed"),
        *(("device,port", c, "unsure") for c in ("fra,Gi0/*", "fra,slot 0", "fra,Gi0/[1-4]")),
        ("device,port,circuit", "fra,Gi0/1,X-77", "failed"),
        ("device,port,circuit", "fra,Gi0/9,X-77", "passed"),
    ],
)
def test_what_an_outage_names(result, heading, cells, expected):
    harmless = {"circuit": "C-900", "a,b": "par,spur"}.get(heading, "spur" + "," * heading.count(","))
    assert result(f"{heading},start,end\n{harmless},{HOUR}\n{cells},{HOUR}\n") == expected


@pytest.mark.parametrize(
    ("listed", "failed", "expected"),
    [
        *(("Gi0/1", port, "unsure") for port in ("Gi0/01", "10101", "Gi0/1 to ams", "uplink to ams")),
        *(("Gi0/1", port, "passed") for port in ("Gi0/10", "Te0/1", "Port 3")),
        *(("et-0/0/1", port, "unsure") for port in ("xe-0/0/1", "et-0/0/1:2")),
        ("et-0/0/1:2", "et-0/0/1", "unsure"),
        ("et-0/0/1:2", "et-0/0/1:3", "passed"),
        ("Ethernet3/1", "Ethernet3", "unsure"),
        ("swp7", "7", "unsure"),
        ("517", "Gi0/7", "unsure"),
    ],
)
def test_a_port_that_fails_under_another_name(result, listed, failed, expected):
    log = f"ts,type,device,port\n2026-03-01 10:00,port_down,fra,{failed}\n"
    assert result(log, topology=RING.replace("fra,Gi0/1", f"fra,{listed}")) == expected


def test_a_circuit_where_no_link_has_an_id(result):
    bare = "".join(line.rpartition(",")[0] + "\n" for line in RING.splitlines())
    assert result(f"device,circuit,start,end\nspur,,{HOUR}\n,X-77,{HOUR}\n", topology=bare) == "unsure"
    assert result(f"device,circuit,start,end\nfra,X-77,{HOUR}\n", topology=bare) == "unsure"


@pytest.mark.parametrize("command", ["audit", "plan"])
@pytest.mark.parametrize(
    ("heading", "circuit", "cell", "expected"),
    [
        ("status", "C-100", "Cancelled by carrier", "passed"),
        ("Ticket Status", "C-100", "Canceled (weather)", "passed"),
        ("cancelled", "C-100", "yes", "passed"),
        ("cancelled", "C-100", "no", "failed"),
        ("status", "C-100", "Cancellation requested", "failed"),
        ("status", "C-100", "Cancelled - reinstated", "failed"),
        ("Time basis", "C-900", "UTC-5", "unsure"),
        ("Related circuits", "C-900", "C-100", "unsure"),
        ("Affected CIs", "C-900", "fra", "unsure"),
        ("Affected Services", "C-900", "voice", "passed"),
        ("Ortszeit", "C-900", "America/New_York", "unsure"),
        ("region", "C-900", "Asia/Pacific", "passed"),
        ("repeat", "C-900", "weekly", "unsure"),
        ("repeat", "C-900", "no", "passed"),
    ],
)
def test_a_further_column_of_works(result, command, heading, circuit, cell, expected):
    text = f"circuit,start,end,{heading}\nC-900,{HOUR},\n{circuit},{HOUR},{cell}\n"
    assert result(text, command, "f") == expected


@pytest.mark.parametrize("zone", ["Eastern Standard Time", "(UTC-05:00) Eastern Time (US & Canada)"])
def test_a_zone_as_windows_names_it(result, zone):
    rows = f"C-100,2026-07-05 01:00,2026-07-05 02:00,{zone}\nC-400,2026-07-05 05:00,2026-07-05 06:00,UTC\n"
    assert result(f"circuit,start,end,zone\n{rows}", "plan", "f", require="connected") == "failed"


def test_a_zone_in_the_title(result):
    rows = "circuit,start,end\nC-100,2026-01-05 01:00,2026-01-05 03:00\n"
    rows += "C-400,2026-01-05T06:00Z,2026-01-05T08:00Z\n"
    assert result(f"All times are in US/Eastern\n{rows}", require="connected") == "failed"
    assert result(f"Exported at 10:00 EST\n{rows}", require="connected") == "passed"


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("admin_status,oper_status", "down,up", "unsure"),
        ("status,protocol", "up,down", "unsure"),
        ("alarm,status", "Link Down,active", "unsure"),
        ("alarm,status", "Link Down,restored", "passed"),
        ("old_state,state", "down,up", "passed"),
    ],
)
def test_a_log_with_two_states(result, headings, cells, expected):
    assert result(f"time,device,port,{headings}\n2026-03-01 10:00,ams,Gi0/1,{cells}\n") == expected


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        ("srlg,circuit\n101/102,C-100\n102+103,C-400", "failed"),
        ("srlg,circuit\nnorth;bridge,C-100\nsouth;bridge,C-400", "failed"),
        ('srlg,circuit\n"D1, B7",C-100\n"B7, X2",C-400', "failed"),
        ('group,circuit\nd,"C-100, C-400"', "failed"),
        ("group,device\nd,fra;par", "failed"),
        ("group,circuit\nduct-07,C-100\nDuct #7,C-400", "unsure"),
        ("group,circuit\nSRLG 7,C-100\n7,C-400", "unsure"),
        ("group,circuit\nduct 1.1,C-100\nduct 11,C-400", "passed"),
        ("group,circuit\nDuct A & Duct B,C-100\nDuct B,C-400", "failed"),
        ("srlg,srlg2,circuit\n1,2,C-100\n3,2,C-400", "unsure"),
        ("id,circuit,site\n1,C-100,X\n2,C-400,X", "unsure"),
        ('group,circuit\n"Main St, Berlin",C-100\n"High St, Berlin",C-400', "passed"),
        ("group,circuit\n1/2,C-100\n1/3,C-400", "passed"),
    ],
)
def test_tables_of_groups(result, groups, expected):
    assert result(groups, "audit", "--groups", "f", require="survives_groups") == expected


@pytest.mark.parametrize("command", ["audit", "plan"])
@pytest.mark.parametrize(("other", "expected"), [(f"C-100,{HOUR}", "unsure"), ("Saved,10:00", "passed")])
def test_a_sheet_under_other_headings(result, command, other, expected):
    book = openpyxl.Workbook()
    book.active.append(["circuit", "start", "end"])
    book.active.append(["C-900", *HOUR.split(",")])
    book.create_sheet("Feb").append(other.split(","))
    book.save("o.xlsx")
    assert result("", command, "o.xlsx") == expected


def test_a_log_that_fits_nothing_is_doubted_once(offconn, tmp_path):
    (tmp_path / "t").write_text(RING)
    log = "ts,type,device\n2026-03-01 10:00,device_down,zrh\n"
    done = offconn(
        "audit", "-", "--topology", tmp_path / "t", "--rows", "doubts", "--format", "jsonl", stdin=log
    )
    assert done.stdout.count('"nothing_fits"') == 1
