import subprocess
import sys

SCRIPT = """
import sys
from connector.cli.loading import import_command
import_command("run")
print(*sys.modules)
import pandas
"""


def test_run_loads_only_what_it_needs_and_leaves_the_rest_importable():
    loaded = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True).stdout
    ours = {f"connector.{name}" for name in ("alerts", "analysis", "render", "servers", "inputs.inventory")}
    assert "neo4j" in loaded.split()
    assert not set(loaded.split()) & {"pandas", "pyarrow", "yaml", "networkx", "netutils", "offconn", *ours}
