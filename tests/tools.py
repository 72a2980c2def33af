import os

import pytest


def missing_tool(what_to_install):
    """Skips the test on a developer's machine. In CI it fails, so that no test goes unrun unnoticed."""
    if os.environ.get("CI", "").lower() not in ("", "0", "false"):
        pytest.fail(what_to_install)
    pytest.skip(what_to_install)
