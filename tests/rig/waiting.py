"""Waiting on conditions, so that a slow machine makes tests slow and not wrong."""

import time
from collections.abc import Callable
from typing import TypeVar

PATIENCE = 60.0

T = TypeVar("T")


def wait_until(
    condition: Callable[[], T | None],
    what: str | Callable[[], str] = "a condition",
    timeout: float = PATIENCE,
) -> T:
    """Returns the first true value of `condition`. `what` is for the failure's message."""
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout
    pause = 0.005
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout:g} s for {what() if callable(what) else what}")
        time.sleep(pause)
        pause = min(pause * 2, 0.25)
    return value
