"""Importing a command without the work that only slows its start."""

import gc
import importlib
import os
import sys
from types import ModuleType

# Neo4j's driver imports these wherever they are installed, in case they are among its parameters.
_UNNEEDED = ("pandas", "pyarrow")
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # offconn does no linear algebra, and its threads spin as they start.
    "PYDANTIC_DISABLE_PLUGINS": "__all__",  # Looking for them reads every installed package's metadata.
}


def import_command(name: str) -> ModuleType:
    """Modules are no garbage, so the collector neither runs meanwhile nor walks over them later."""
    module = f"connector.cli.{name}"
    if module in sys.modules:
        return sys.modules[module]
    for variable, value in _ENVIRONMENT.items():
        os.environ.setdefault(variable, value)
    hidden = [each for each in _UNNEEDED if each not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]  # None makes an import fail.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return importlib.import_module(module)
    finally:
        for each in hidden:
            del sys.modules[each]
        gc.freeze()
        if was_collecting:
            gc.enable()
