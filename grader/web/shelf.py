"""What was worked out for a page, kept for a day while there is room."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from cachetools import TTLCache

V = TypeVar("V")
DAY = 24 * 3600


class Shelf(Generic[V]):
    """`size` measures a value in characters of HTML."""

    def __init__(self, room: int, size: Callable[[V], int]) -> None:
        self._values: TTLCache[Hashable, V] = TTLCache(room, DAY, getsizeof=lambda v: min(size(v), room // 4))
        self._lock = threading.Lock()
        self._making: dict[Hashable, threading.Lock] = {}

    def get(self, key: Hashable) -> V | None:
        with self._lock:
            return self._values.get(key)

    def put(self, key: Hashable, value: V) -> V:
        with self._lock:
            self._values[key] = value
        return value

    def made(self, key: Hashable, make: Callable[[], V]) -> V:
        """Those who ask at the same moment wait for the first."""
        with self._making.setdefault(key, threading.Lock()):
            try:
                return self.put(key, make()) if (value := self.get(key)) is None else value
            finally:
                self._making.pop(key, None)
