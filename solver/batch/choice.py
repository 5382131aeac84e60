"""Which boards of a list a batch solves, and what each weighs in its tables."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING

from solver.batch.selection import (
    Board,
    BoardList,
    distinct_flops,
    read_boards,
    sample_boards,
    shuffled,
    tells_suits_apart,
)
from solver.batch.tables import Accuracy, by_line, node_rows
from solver.batch.textures import with_texture
from solver.errors import InputError
from solver.files import StrPath
from solver.report.plain import Record
from solver.solving.options import check_count
from solver.spot import Spot

if TYPE_CHECKING:
    from solver.batch.subsets.whole import Whole


class Choice:
    """The boards of some `texture`: all, a random `sample`, or a `subset` that stands for them."""

    def __init__(
        self,
        spot: Spot,
        source: StrPath | BoardList,
        *,
        texture: str | None = None,
        sample: int | None = None,
        seed: int | None = None,
        subset: int | None = None,
    ) -> None:
        if subset is not None and (sample, seed) != (None, None):
            raise InputError("subset: it is chosen, not drawn at random; drop --sample and --seed")
        boards, notes = read_boards(source)
        stands_for_suits = len(boards) == 1755 and tuple(boards) == distinct_flops()
        boards = boards if texture is None else with_texture(boards, texture)
        self.listed = boards if sample is None else sample_boards(boards, sample, seed or 0)
        self.notes, self.count = list(notes), len(self.listed)
        if texture is not None:
            self.notes.append(f"Only the boards of this texture count: {texture}.")
        self._whole: Whole | None = None
        if subset is not None:
            from solver.batch.subsets import whole

            subset, every = check_count("subset", subset, 1), whole.Whole(spot, boards)
            if subset < len(every):
                self._whole, self.count = every, subset
                stands_for_suits |= every.merged > 0
            else:
                self.notes.append(f"No subset is needed: all {self.count:,} flops are solved.")
        if stands_for_suits and tells_suits_apart(spot):
            self.notes.append(
                "The spot treats suits unequally, so a flop does not stand for those that differ "
                "from it only by suits, and the average is approximate."
            )

    @functools.cached_property
    def most_telling_first(self) -> list[str]:
        """An order in which the boards so far always stand for the rest."""
        if self._whole is None:
            return [name for name, _ in shuffled(self.listed, 0)]
        return self._whole.choose(self.count)

    @property
    def names(self) -> list[str]:
        """In the order in which the command solves them."""
        return [name for name, _ in self.listed] if self._whole is None else self.most_telling_first

    @property
    def is_subset(self) -> bool:
        return self._whole is not None

    def rows(self, results: Mapping[str, Record]) -> tuple[list[Record], Accuracy]:
        """Those of `node_rows`. A subset is weighed afresh, so that the solved stand for all."""
        if self._whole is None:
            return node_rows(self.listed, results), Accuracy()
        solved = [name for name in self.names if "nodes" in results.get(name, {})]
        weights = dict.fromkeys(self.names, 0.0)
        weights.update(self._whole.weighted(solved) if solved else [])
        boards = [Board(name, weights[name]) for name, _ in self.listed if name in weights]
        rows = node_rows(boards, results)
        margins = self._whole.margins(by_line(rows))
        return rows, Accuracy(len(self._whole), self._whole.equity, margins)
