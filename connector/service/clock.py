"""The one place where the service reads the time for those parts that read none themselves."""

import time

from connector.windows import Clock


def read_clock() -> Clock:
    return Clock(time.monotonic_ns(), time.time_ns())
