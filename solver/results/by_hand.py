"""Numbers for each hand of a range, by name and as an array."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.poker.cards import COMBO_NAMES, parse_combo


class ByHand(Mapping[str, Any]):
    """An array over hands that is also a mapping from their names, such as `AhKh`.

    `instead` may give, for a combo, another mapping in which to look that hand up.
    """

    def __init__(
        self,
        hands: tuple[str, ...],
        combos: np.ndarray,
        array: np.ndarray,
        instead: Callable[[int], ByHand | None] | None = None,
    ) -> None:
        self.hands, self.combos, self.array, self._instead = hands, combos, array, instead

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.hands)}

    def _name(self, hand: Any) -> str | None:
        try:
            return hand if hand in self._places else COMBO_NAMES[parse_combo(hand)]
        except (InputError, TypeError, AttributeError):
            return None

    def __getitem__(self, hand: str) -> Any:
        name = self._name(hand)
        if name and self._instead and (other := self._instead(parse_combo(name))) is not None:
            return other[name]
        if name not in self._places:
            raise KeyError(f"{hand!r} is not a hand of this range on this board")
        found = self.array[self._places[name]]
        return found if found.ndim else float(found)

    def __contains__(self, hand: object) -> bool:
        return self._name(hand) in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self.hands)

    def __len__(self) -> int:
        return len(self.hands)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.array, dtype=dtype, copy=copy)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has the listed hands, and not the whole solve."""
        return ByHand, (self.hands, self.combos, self.array)

    def __repr__(self) -> str:
        return f"<ByHand of shape {self.array.shape}>"
