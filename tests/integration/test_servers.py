import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

OWNER = """
import time
from connector.servers import KafkaServer
kafka = KafkaServer("jvm")
kafka.start(wait=False)
print(kafka.folder, flush=True)
time.sleep(600)
"""


def processes_in(folder):
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if os.readlink(process / "cwd").startswith(str(folder)):
                found.append(process.name)
        except OSError:
            continue
    return found


def sockets_of(process):
    """The local addresses, as the kernel writes them, of its listening TCP and all its UDP sockets."""
    own = {os.path.realpath(link).rpartition("/")[2] for link in Path(f"/proc/{process}/fd").iterdir()}
    for protocol in ("tcp", "tcp6", "udp", "udp6"):
        table = Path("/proc/net", protocol)
        for row in map(str.split, table.read_text().splitlines()[1:] if table.exists() else []):
            if f"socket:[{row[9]}]" in own and (row[3] == "0A" or protocol.startswith("udp")):
                yield row[1]


@pytest.fixture(autouse=True)
def _java_processes_on_linux(kafka):
    if kafka.runtime != "jvm" or sys.platform != "linux":
        pytest.skip("looks at Java processes through /proc")


def test_the_servers_listen_on_loopback_only(kafka, neo4j):
    for server, count in ((kafka, 4), (neo4j, 1)):
        addresses = [address for process in processes_in(server.folder) for address in sockets_of(process)]
        assert [address.partition(":")[0] for address in addresses] == ["0100007F"] * count


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_server_and_its_data_go_with_their_owner(ending):
    script = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler){OWNER}"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as owner:
        folder = Path(owner.stdout.readline().strip())
        was_running = bool(processes_in(folder))
        owner.send_signal(ending)
    assert was_running
    deadline = time.monotonic() + 60
    while (folder.exists() or processes_in(folder)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert (folder.exists(), processes_in(folder)) == (False, [])
