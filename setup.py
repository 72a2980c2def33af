"""Compile the engine's kernels. A failed compile fails the install: there is no slow fallback."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("offconn_engine/_kernels")
SHARED_RUNTIME = "offconn_engine._kernels.cython_runtime"

# OFFCONN_CHECKED=1 builds kernels that check every index, for the tests.
checked = os.environ.get("OFFCONN_CHECKED") == "1"
generated = Path("build", "checked" if checked else "fast")
# Python builds with -fwrapv, which makes index arithmetic slower. No kernel lets a signed integer overflow.
flags = [] if os.name == "nt" else ["-O1" if checked else "-O3", "-g0", "-fno-wrapv"]

modules = [
    Extension(
        ".".join(types.with_suffix("").parts), [str(types.with_suffix(".py"))], extra_compile_args=flags
    )
    for types in sorted(KERNELS.glob("*.pxd"))
]
# One copy of Cython's support code serves all kernels, which halves the time to compile.
modules.append(Extension(SHARED_RUNTIME, [], extra_compile_args=[] if os.name == "nt" else ["-O1", "-g0"]))

setup(
    ext_modules=cythonize(
        modules,
        build_dir=str(generated),
        shared_utility_qualified_name=SHARED_RUNTIME,
        compiler_directives={
            "language_level": 3,
            "annotation_typing": False,
            "infer_types": True,
            "auto_pickle": False,
            "boundscheck": checked,
            "initializedcheck": checked,
            "show_performance_hints": not checked,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
