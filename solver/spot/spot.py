"""The validated, immutable description of a subgame."""

from __future__ import annotations

import copy
import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.errors import InputError, in_field, quoted
from solver.files import StrPath
from solver.poker.cards import COMBOS, blocked_by, card_name, parse_board
from solver.poker.names import PLAYER_NAMES
from solver.ranges import Range, format_range, load_range
from solver.spot.doubts import noting_doubts
from solver.spot.icm import Icm, parse_icm
from solver.spot.locks import Lock, parse_locks
from solver.spot.rake import Rake, parse_rake
from solver.spot.sizes import FCPA, STREETS, Sizes, parse_sizes
from solver.spot.tree_rules import RULE_KEYS, TreeRules, parse_rules
from solver.spot.values import chips, is_blank, mapping, plain_number, whole_number

VERSION = 5
KEYS = ("board", "pot", "stack", "chip", "oop", "ip", "sizes", "rake", "icm", "locks", *RULE_KEYS)

# Past these, single precision cannot tell the pot, or the possible deals, from rounding error.
MAX_STACK_IN_POTS = 100_000
MIN_COMPATIBLE_SHARE = 1e-6


@functools.lru_cache(maxsize=8)
def _range_text(weights: bytes) -> str:
    """Each board of a batch writes the same two ranges into its result."""
    return format_range(np.frombuffer(weights))


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Spot:
    """A heads-up subgame. Arguments take the same plain values as the keys of a spot file.

    A range may also be a path, a mapping from hands to weights, or 1,326 numbers.

    >>> spot = Spot("As Kd 7c 2h 9s", oop="AA,AKs,A9s", pot=100)
    >>> spot.board, spot.stack, spot.removed
    ('AsKd7c2h9s', 400.0, (6, 245))
    """

    cards: tuple[int, ...]  # the board, in the order given
    pot: float
    stack: float  # effective chips behind
    chip: float | None  # the unit that sizes are rounded to
    weights: NDArray[np.float64]  # [player, combo], zero where the board holds a card
    removed: tuple[int, int]  # combos that the board took out of each range
    sizes: Sizes
    rules: TreeRules
    rake: Rake
    icm: Icm | None  # with it, the players play for prizes
    locks: tuple[Lock, ...]
    _ranges: tuple[Range, Range]  # before the board, so that the board can be replaced
    _stack_given: bool
    _file_notes: tuple[str, ...]
    _doubts: dict[str, list[str]]  # by key

    def __init__(
        self,
        board: str | Sequence[str],
        oop: object = None,
        ip: object = None,
        pot: float = 2,
        stack: float | None = None,
        chip: float | None = None,
        sizes: Mapping[str, Any] | Sizes | None = None,
        rake: Mapping[str, Any] | Rake | None = None,
        locks: Sequence[Mapping[str, Any] | Lock] = (),
        *,
        icm: Mapping[str, Any] | Icm | None = None,
        raise_cap: int | Mapping[str, int] | None = None,
        cap_mode: str = "limit",
        add_allin: float | str | None = None,
        force_allin: float | str | None = None,
        allin_threshold: float | str | None = None,
        merge_sizes: float | str | None = None,
        short_raises: str = "lift",
        rounding: str = "up",
        add_lines: Sequence[str] = (),
        remove_lines: Sequence[str] = (),
    ) -> None:
        arguments = locals()
        vars(self).update(_parse({key: arguments[key] for key in KEYS}, folder="."))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], folder: StrPath | None = None) -> Spot:
        """The spot with these keys. A range may name a file only if `folder` says where to look."""
        if isinstance(data, Mapping) and "version" in data:
            with in_field("version"):
                if (version := whole_number(data["version"], least=1)) > VERSION:
                    raise InputError(f"{version} is newer than {VERSION}; upgrade metacfr")
        spot = object.__new__(cls)
        vars(spot).update(_parse(mapping(data, (*KEYS, "version")), folder))
        return spot

    @classmethod
    def load(cls, path: StrPath, **changes: Any) -> Spot:
        """Read a spot file of ours or of another tool. `changes` override its keys."""
        from solver.formats.reading import read_spot_file

        file = read_spot_file(path, **changes)
        return file.spot.with_notes(file.notes)

    def to_dict(self) -> dict[str, Any]:
        """JSON-safe values that `from_dict` turns back into exactly this spot."""
        optional = {
            "chip": self.chip and plain_number(self.chip),
            "oop": self.oop,
            "ip": self.ip,
            "sizes": self.sizes.to_plain(),
            "rake": self.rake.rate and self.rake.to_plain(),
            "icm": self.icm and self.icm.to_plain(),
            "locks": [lock.to_plain() for lock in self.locks],
        }
        # The oldest that will do, as batches know their spot by this text.
        by_hand = any(lock.by_hand for lock in self.locks)
        return {
            "version": max(self.sizes.version, self.rules.version, 3 * bool(self.icm), 4 * by_hand),
            "board": self.board,
            "pot": plain_number(self.pot),
            "stack": plain_number(self.stack),
            **{key: value for key, value in optional.items() if value},
            **self.rules.to_plain(),
        }

    def replace(self, **changes: Any) -> Spot:
        """A spot with some keys changed. A stack that was never given follows its default.

        Without its `icm`, a spot keeps its stack, and so is the same hand played for chips.
        """
        to_chips = self.icm is not None and is_blank(changes.get("icm", self.icm))
        current = {
            "board": self.board,
            "pot": self.pot,
            "stack": self.stack if self._stack_given or to_chips else None,
            "chip": self.chip,
            "oop": self._ranges[0],
            "ip": self._ranges[1],
            "sizes": self.sizes,
            "rake": self.rake,
            "icm": self.icm,
            "locks": self.locks,
            **self.rules.to_plain(),
        }
        changed = self.from_dict(current | changes, ".")
        doubts = changed._doubts | {k: v for k, v in self._doubts.items() if k not in changes}
        return changed._with(_file_notes=self._file_notes, _doubts=doubts)

    def with_sizes(self, bet: object = None, raises: object = None) -> Spot:
        """A spot with that list replaced for both players on every street; None keeps a list."""
        with noting_doubts() as doubts:
            sizes = self.sizes.replace_lists(bet, raises)
        return self._with(
            sizes=sizes, _doubts=self._doubts | {"sizes": self._doubts["sizes"] + doubts}
        )

    def with_notes(self, notes: Iterable[str]) -> Spot:
        """The same spot, with what was said about the file that it came from."""
        return self._with(_file_notes=tuple(notes))

    @property
    def board(self) -> str:
        return "".join(map(card_name, self.cards))

    @property
    def oop(self) -> str:
        """OOP's range as text, before the board removes anything."""
        return _range_text(self._ranges[0].weights.tobytes())

    @property
    def ip(self) -> str:
        """IP's range as text, before the board removes anything."""
        return _range_text(self._ranges[1].weights.tobytes())

    @property
    def unit(self) -> str:
        """What EVs and exploitability are counted in: `chips`, or with ICM `prizes`."""
        return "prizes" if self.icm else "chips"

    @property
    def pot_worth(self) -> float:
        """The starting pot in that unit. Targets and percentages are shares of it."""
        return self.icm.pot_worth(self.pot) if self.icm else self.pot

    @property
    def risk_premium(self) -> tuple[float, float] | None:
        """With ICM: the equity each needs to call an all-in at the root, less that in chips."""
        if self.icm is None:
            return None
        oop, ip = (self.icm.risk_premium(player, self.pot, self.stack) for player in (0, 1))
        return oop, ip

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about how the input was read."""
        notes = list(self._file_notes)
        for key, doubts in self._doubts.items():
            notes += [f"{key}: {doubt}" for doubt in dict.fromkeys(doubts)]
        for player, given in zip(PLAYER_NAMES, self._ranges, strict=True):
            notes += [f"{player}: {note}" for note in given.notes]
        if self.icm:
            notes += self.icm.notes(self.pot, self.stack)
        first = len(self.cards) - 3
        usual, menus = ((FCPA, FCPA),) * 3, self.sizes.menus
        if menus[first:] == usual[first:] and menus != usual:
            notes.append(
                f"sizes: those given are for streets before the {STREETS[first]}, "
                "so the default 100%,a is used"
            )
        return tuple(notes)

    def _with(self, **fields: Any) -> Spot:
        spot = copy.copy(self)
        vars(spot).update(fields)
        return spot

    def _identity(self) -> tuple[object, ...]:
        stakes = (self.pot, self.stack, self.chip, self.rake, self.icm)
        return (self.cards, self.weights.tobytes(), stakes, self.sizes, self.rules, self.locks)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spot) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        values = (f"{key}={value!r}" for key, value in self.to_dict().items() if key != "version")
        return f"Spot({', '.join(values)})"


def _parse(given: Mapping[str, Any], folder: StrPath | None) -> dict[str, Any]:
    """The fields of a Spot, from the plain values of its keys."""
    cards = _parse_board(given.get("board"))
    blocked = blocked_by(cards)
    ranges = []
    for player in PLAYER_NAMES:
        with in_field(player):
            ranges.append(load_range(given.get(player), folder))
            _check_not_empty(ranges[-1].weights, blocked)
    weights = np.where(blocked, 0.0, [each.weights for each in ranges])
    weights.flags.writeable = False
    _check_compatible(weights)
    with in_field("sizes"), noting_doubts() as about_sizes:
        sizes = parse_sizes(given.get("sizes"))
    with in_field("rake"):
        rake = parse_rake(given.get("rake"))
    with noting_doubts() as about_icm:
        stakes = _parse_stakes(given)
    if stakes["icm"] and rake.rate:
        raise InputError("icm and rake: a tournament's pots are not raked; drop one of the two")
    return {
        **stakes,
        "cards": cards,
        "weights": weights,
        "removed": tuple(int(np.count_nonzero(each.weights[blocked])) for each in ranges),
        "sizes": sizes,
        "rules": parse_rules(given),
        "rake": rake,
        "locks": parse_locks(given.get("locks"), folder),
        "_ranges": tuple(ranges),
        "_file_notes": (),
        "_doubts": {"sizes": about_sizes, "icm": about_icm},
    }


def _parse_board(value: object) -> tuple[int, ...]:
    if value is None:
        raise InputError("board: it is missing; give 3, 4 or 5 cards, as in 'AsKd7c2h9s'")
    if isinstance(value, list | tuple) and all(isinstance(card, str) for card in value):
        value = " ".join(value)
    if not isinstance(value, str):
        raise InputError(f"board: {quoted(value)} is not cards; write them as in 'AsKd7c2h9s'")
    return parse_board(value)


def _parse_stakes(given: Mapping[str, Any]) -> dict[str, Any]:
    with in_field("pot"):
        pot = 2.0 if given.get("pot") is None else chips(given["pot"])
    with in_field("icm"):
        if icm := parse_icm(given.get("icm")):
            icm.check(pot)
    stack_given = given.get("stack") is not None
    with in_field("stack"):
        default = min(icm.stacks) if icm else 4 * pot
        stack = chips(given["stack"] if stack_given else default, zero=True)
        if icm and stack > default:
            raise InputError(
                f"{stack:.15g} is more than the {default:.15g} that the shorter player has under "
                "icm; lower it, or leave it out"
            )
        if stack > MAX_STACK_IN_POTS * pot:
            raise InputError(
                f"{stack:g} is over the limit of {MAX_STACK_IN_POTS:,} pots; "
                "lower it, or give the pot in the same unit"
            )
    with in_field("chip"):
        chip = None if given.get("chip") is None else chips(given["chip"])
    return {"pot": pot, "stack": stack, "chip": chip, "icm": icm, "_stack_given": stack_given}


def _check_not_empty(weights: NDArray[np.float64], blocked: NDArray[np.bool_]) -> None:
    if not weights.any():
        raise InputError("the range is empty, as every weight is 0; give some hand a weight")
    if not weights[~blocked].any():
        raise InputError(
            f"the range is empty on this board, as every hand in {quoted(format_range(weights))} "
            "holds a board card; add other hands"
        )


def _check_compatible(weights: NDArray[np.float64]) -> None:
    """Refuse ranges that cannot be dealt together, counting clashes by inclusion and exclusion."""
    oop, ip = weights / weights.sum(axis=1, keepdims=True)
    oop_cards, ip_cards = (np.bincount(COMBOS.ravel(), np.repeat(w, 2), 52) for w in (oop, ip))
    if 1 - oop_cards @ ip_cards + oop @ ip < MIN_COMPATIBLE_SHARE:
        raise InputError(
            "oop and ip: the ranges have no compatible pair of hands, as they share a card in "
            "every deal (or in all but a millionth); widen one of them"
        )
