"""`cached_property` as it is from Python 3.12 on, for what every solve sets up.

That of 3.11 takes a lock, which is slow and which all objects of a class share.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property:
        def __init__(self, method: Callable[[Any], Any]) -> None:
            self._method, self._name, self.__doc__ = method, method.__name__, method.__doc__

        def __get__(self, owner: Any, kind: type | None = None) -> Any:
            if owner is None:
                return self
            return owner.__dict__.setdefault(self._name, self._method(owner))
