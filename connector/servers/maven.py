"""A server's jars, fetched by Maven on first use and kept in the user's cache."""

import fcntl
import hashlib
import logging
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from connector.errors import ServerError
from connector.servers.base import cause_in

log = logging.getLogger(__name__)


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "offconn"


def fetch_jars(artifacts: Sequence[str]) -> Path:
    """The folder that holds these `group:artifact:version`s and all that they need.

    It appears by a rename, so a folder that exists is whole, whoever else is fetching or was interrupted.
    """
    _, name, version = artifacts[0].split(":")
    digest = hashlib.sha256(" ".join(artifacts).encode()).hexdigest()[:8]
    jars = cache_folder() / f"{name}-{version}-{digest}"
    if jars.is_dir():
        return jars
    with _only_fetcher():
        if not jars.is_dir():
            log.info("fetching %s %s with Maven, once, into %s", name, version, cache_folder())
            with tempfile.TemporaryDirectory(dir=cache_folder(), prefix="fetching-") as work:
                _run_maven(artifacts, Path(work))
                Path(work, "lib").rename(jars)
    return jars


@contextmanager
def _only_fetcher() -> Iterator[None]:
    """One lock for all artifacts, since Maven's own repository is not safe for two writers either."""
    cache_folder().mkdir(parents=True, exist_ok=True)
    with (cache_folder() / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _run_maven(artifacts: Sequence[str], work: Path) -> None:
    coordinates = "<groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version>".format
    dependencies = "".join(f"<dependency>{coordinates(*each.split(':'))}</dependency>" for each in artifacts)
    (work / "pom.xml").write_text(
        f"<project><modelVersion>4.0.0</modelVersion>{coordinates('offconn', 'server', '1')}"
        f"<dependencies>{dependencies}</dependencies></project>"
    )
    command = "mvn -q -B dependency:copy-dependencies -DincludeScope=runtime -DoutputDirectory=lib"
    result = subprocess.run(
        command.split(), cwd=work, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    )
    if result.returncode:
        raise ServerError(f"Maven could not fetch {artifacts[0]}: {cause_in(result.stdout + result.stderr)}")
