"""Where everything of a game lives in memory, and in which order a traversal visits it."""

from __future__ import annotations

import ctypes
import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import DTypeLike

from solver.engine.boards import Boards
from solver.engine.kernels.records import (
    ARENA,
    CARDS,
    COEFFICIENT_ROWS,
    HALF_SCALE,
    HAND,
    LANES,
    NOTES,
    ROW_SLOT,
    SHORT_MASK,
    SHORT_SCALE,
    SHORT_SHIFT,
    VISIT,
    GameArrays,
)
from solver.engine.program import Program, as_records, program_for
from solver.games.game import Game
from solver.lazy import cached_property

# Rivers below a turn are cheap, so they are shared out in this many parts, not one by one.
_RIVER_PARTS = 16


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    raw = np.zeros(math.prod(shape) * np.dtype(dtype).itemsize + 64, np.uint8)
    address = ctypes.addressof(ctypes.c_char.from_buffer(raw.data))  # `raw.ctypes` is slow
    return np.ndarray(shape, dtype, raw.data, -address % 64)


def decode(stored: np.ndarray) -> np.ndarray:
    """Table entries of any width as float64."""
    if stored.dtype == np.uint16:
        return stored.view(np.float16).astype(np.float64) / HALF_SCALE
    if stored.dtype != np.int16:
        return stored.astype(np.float64)
    bits = stored.astype(np.int32) << SHORT_SHIFT & SHORT_MASK
    return bits.view(np.float32).astype(np.float64) * SHORT_SCALE


def encode(numbers: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """Probabilities as table entries."""
    if dtype == np.uint16:
        return (numbers * HALF_SCALE).astype(np.float16).view(np.uint16)
    if dtype != np.int16:
        return numbers.astype(dtype)
    bits = (numbers / SHORT_SCALE).astype(np.float32).view(np.int32)
    return ((bits + (1 << SHORT_SHIFT - 1)) >> SHORT_SHIFT).astype(np.int16)


def plan_arena(
    program: Program, height: int, threads: int, parts: int, pooled: bool = False
) -> tuple[np.ndarray, int]:
    """The ARENA record, and how many rows of scratch it takes in all. See `Layout` for `pooled`."""
    reach, value, showdown, groups, rows, actions = program.demand
    slots, tiles = ROW_SLOT + rows, height // LANES
    sizes = [2 * height * blocks for blocks in (*reach, 0, *value[1:])]
    sizes += [height * showdown, groups * (CARDS + 1), slots]
    notes = COEFFICIENT_ROWS + tiles * (1 + NOTES + 2 * actions) + 2 * actions
    sizes += [tiles * (slots | 1), notes] if pooled else [slots, 0]
    *at, size = itertools.accumulate(sizes, initial=0)
    part = 2 * height * value[0]
    record = np.array([height, *at, size, part, threads * size], np.int64)
    return as_records(record, ARENA), threads * size + parts * part


class Layout:
    """Making one is cheap and says how large the game is; `arrays` builds it.

    `pooled` adds the scratch that the learned rule needs.
    """

    def __init__(self, game: Game, real: DTypeLike, pooled: bool = False) -> None:
        self.game, self.real, self.pooled = game, np.dtype(real), pooled
        self.program = program_for(game.tree)
        self._decisions, self._payoffs = self.program.priced(game, real)
        self.boards = Boards(game)
        ends, street_rows = [0], self.program.street_rows
        for board, (oop, ip) in zip(self.boards.all, self.boards.tiles.tolist(), strict=True):
            oop_rows, ip_rows = street_rows[len(board.dealt)]
            ends += (middle := ends[-1] + oop * oop_rows), middle + ip * ip_rows
        self.first_row = np.array(ends[:-1]).reshape(-1, 2)  # [board, player]
        self.rows: int = ends[-1]  # of LANES entries, in each table
        self.early_rows: int = ends[2 * self.boards.streets[-1].start]  # before the river
        self.parts = max(len(self.boards.children[0]), 1)
        if game.to_come == 1:
            self.parts = min(self.parts, _RIVER_PARTS)

    def with_game(self, game: Game) -> Layout:
        """For a game in which one player has other hands, so as to read the same tables.

        Only the other player's rows mean anything there, and they are all that a best response
        without locks reads.
        """
        layout = Layout(game, self.real)
        layout.first_row = self.first_row
        return layout

    def arena(self, threads: int) -> tuple[np.ndarray, int]:
        return plan_arena(self.program, self.boards.height, threads, self.parts, self.pooled)

    def overhead_bytes(self, threads: int) -> int:
        """Memory beside the tables: scratch, the boards' records, and the route."""
        _, scratch = self.arena(threads)
        visits = sum(2 * len(self.boards.streets[street]) for street in self.program.streets)
        hands = int(self.boards.tiles.sum()) * LANES
        return (
            scratch * LANES * self.real.itemsize
            + hands * (HAND.itemsize + 2)
            + visits * VISIT.itemsize
        )

    def rows_of(self, player: int) -> Iterator[slice]:
        """A player's rows of a table, board by board. A board has OOP's rows, then IP's."""
        bounds = [*self.first_row.ravel().tolist(), self.rows]
        return map(slice, bounds[player:-1:2], bounds[player + 1 :: 2])

    def span(self, table: np.ndarray, board: int, chunk: int, player: int) -> np.ndarray:
        """A view `[tile, row, LANES]` of one player's part of a table."""
        tiles, rows = self.boards.tiles[board, player], self.program.chunks["rows"][chunk, player]
        first = self.first_row[board, player] + tiles * self.program.first_row[chunk, player]
        return table[first : first + tiles * rows].reshape(tiles, rows, LANES)

    def read(
        self, table: np.ndarray, board: int, chunk: int, player: int, rows: slice = slice(None)
    ) -> np.ndarray:
        """That part as float64 `[row, hand]` in range order, with zeros for blocked hands."""
        span = self.span(table, board, chunk, player)[:, rows]
        order = self.boards.hands(board, player)["index"]
        out = np.zeros((span.shape[1], len(self.game.hands[player])))
        flat = decode(span).transpose(1, 0, 2).reshape(len(out), len(span) * LANES)
        out[:, order] = flat[:, : len(order)]
        return out

    def read_node(self, table: np.ndarray, board: int, node: int) -> np.ndarray:
        """`[action, hand]` of one decision."""
        row, decision = self.program.row_of[node], self.game.tree.nodes[node]
        rows = slice(row, row + len(decision.children))
        return self.read(table, board, self.program.chunk_of[node], decision.player, rows)

    def fill_uniform(self, table: np.ndarray) -> None:
        """Write the uniform strategy everywhere."""
        for chunk, record in enumerate(self.program.chunks):
            for player in range(2):
                decisions = self.program.decisions[record["start"][player] : record["stop"][player]]
                uniform = np.repeat(1 / decisions["count"], decisions["count"])[:, None]
                for board in self.boards.streets[self.program.streets[chunk]]:
                    self.span(table, board, chunk, player)[:] = encode(uniform, table.dtype)

    def tiled(self, numbers: np.ndarray, board: int, player: int) -> np.ndarray:
        """`[row, hand]` in range order as `[tile, row, LANES]`, padded with zeros."""
        order, tiles = self.boards.hands(board, player)["index"], self.boards.tiles[board, player]
        padded = np.zeros((len(numbers), tiles * LANES))
        padded[:, : len(order)] = numbers[:, order]
        return padded.reshape(len(numbers), tiles, LANES).transpose(1, 0, 2)

    def write(
        self, table: np.ndarray, board: int, chunk: int, player: int, numbers: np.ndarray
    ) -> None:
        """The inverse of `read`, for probabilities."""
        tiled = self.tiled(numbers, board, player)
        self.span(table, board, chunk, player)[:] = encode(tiled, table.dtype)

    @cached_property
    def locked(self) -> dict[tuple[int, int, int], np.ndarray]:
        """`[row, hand]` by (board, chunk, player): locked probabilities, and -1 where free."""
        found: dict[tuple[int, int, int], np.ndarray] = {}
        for lock in reversed(self.game.locks):  # so that the first mention of a hand wins
            chunk, row = self.program.chunk_of[lock.node], self.program.row_of[lock.node]
            player = self.game.tree.nodes[lock.node].player
            if row >= 0:
                key = self.boards.locate(lock.dealt)[0], chunk, player
                shape = self.program.chunks["rows"][chunk, player], len(lock.hands)
                rows = found.setdefault(key, np.full(shape, -1.0))
                rows[row : row + len(lock.strategy), lock.hands] = lock.strategy.reshape(
                    len(lock.strategy), -1
                )
        return found

    @cached_property
    def _locks(self) -> tuple[np.ndarray, dict[tuple[int, int, int], int]]:
        pieces, starts = [np.zeros((0, LANES))], {}
        for (board, chunk, player), rows in self.locked.items():
            starts[board, chunk, player] = sum(map(len, pieces))
            pieces.append(self.tiled(rows, board, player).reshape(-1, LANES))
        return np.concatenate(pieces).astype(self.real), starts

    @cached_property
    def arrays(self) -> GameArrays:
        tree = self.program.chunks, self._decisions, self.program.leaves, self._payoffs
        boards, hands, ties = self.boards.arranged
        locks = self._locks[0] if self.game.locks else np.zeros((0, LANES), self.real)
        return GameArrays(*tree, boards, hands, ties, locks)

    def _below(self, board: int, chunk: int, level: int) -> Iterator[tuple[int, ...]]:
        """The visits on one board to the chunks that follow `chunk`."""
        for group, child in enumerate(self.program.below[chunk]):
            if not self.program.below[child]:
                yield child, board, level, group, True, True
                continue
            yield child, board, level, group, True, False
            for following in self.boards.children[board]:
                yield from self._below(following, child, level + 1)
            yield child, board, level, group, False, True

    def route(self, board: int, chunk: int, first_too: bool) -> tuple[np.ndarray, np.ndarray]:
        """The visits and parts of a `Route` from a chunk, or only of what follows it."""
        if not self.game.to_come and not self.game.locks:  # what follows, in fewer steps
            visits = np.zeros(1, VISIT)
            visits["down"] = visits["up"] = first_too
            visits["table"] = visits["upcoming"] = self.first_row
            visits["lock"] = -1
            return visits, np.array([1])
        listed: list[tuple[int, ...]] = [(chunk, board, 0, 0, first_too, first_too)]
        children, bounds = self.boards.children[board], [1]
        parts = min(self.parts, len(children)) if self.program.below[chunk] else 0
        for part in range(parts):
            start, stop = (len(children) * end // parts for end in (part, part + 1))
            for child in children[start:stop]:
                listed += self._below(child, chunk, 1)
            bounds.append(len(listed))
        visits, columns = np.zeros(len(listed), VISIT), np.array(listed).T
        for name, column in zip(VISIT.names or (), columns, strict=False):
            visits[name] = column
        chunks, boards = columns[0], columns[1]
        # On few rows `take` is several times faster than indexing.
        tiles, first = self.boards.tiles.take(boards, 0), self.first_row.take(boards, 0)
        visits["table"] = table = first + tiles * self.program.first_row.take(chunks, 0)
        visits["lock"] = -1
        visits["upcoming"] = table + (self.first_row.take(boards + 1, 0, mode="clip") - first)
        for (locked_board, locked_chunk, player), start in self._locks[1].items():
            visits["lock"][(boards == locked_board) & (chunks == locked_chunk), player] = start
        return visits, np.array(bounds)
