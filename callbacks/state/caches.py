"""Caches that only save time.

Each is bounded in bytes and holds nothing a request could not redo.
"""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

from cachetools import LRUCache

Value = TypeVar("Value")


class Cache(Generic[Value]):
    def __init__(self, megabytes: int, size: Callable[[Value], int]) -> None:
        self._items: LRUCache[Any, Value] = LRUCache(megabytes * 2**20, size)
        self._lock = threading.Lock()

    def find(self, key: Hashable) -> Value | None:
        with self._lock:
            return self._items.get(key)

    def keep(self, key: Hashable, value: Value) -> Value:
        if self._items.getsizeof(value) <= self._items.maxsize:
            with self._lock:
                self._items[key] = value
        return value
