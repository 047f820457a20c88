"""Waiting for a condition while the peers' threads work, and failing when one of them has."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

PATIENCE_SECONDS = 60
Item = TypeVar("Item")

_failures: list[Exception] = []


def in_background(work: Callable[[], None]) -> None:
    def guarded() -> None:
        try:
            work()
        except Exception as failure:
            _failures.append(failure)

    threading.Thread(target=guarded, daemon=True).start()


def raise_background_failure() -> None:
    if _failures:
        first = _failures[0]
        _failures.clear()
        raise first


def wait_until(condition: Callable[[], Item | None], what: str) -> Item:
    """Returns the first true value that the condition gives."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (outcome := condition()):
        raise_background_failure()
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.02)
    return outcome


class Inbox(Generic[Item]):
    """What a peer has received, for a test to take in order."""

    def __init__(self, owner: str) -> None:
        self._owner = owner
        self.unread: list[Item] = []

    def put(self, item: Item) -> None:
        self.unread.append(item)

    def take(self, what: str) -> Item:
        wait_until(lambda: self.unread, f"{what} at {self._owner}")
        return self.unread.pop(0)
