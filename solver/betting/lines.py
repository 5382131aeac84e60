"""Lines such as `check/bet 94/call/7s`: writing their labels, and following typed ones."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from solver.betting.tree import CHANCE, DECISION, FOLD, Tree
from solver.errors import InputError, in_field, quoted
from solver.poker.cards import card_name, parse_card
from solver.poker.names import PLAYER_NAMES, parse_action

_RESOLVE = "; or add --resolve (resolve=True) to answer this size"


class Step(NamedTuple):
    node: int  # the index in the tree that the step reaches
    token: str  # the action's label, or the card's name
    card: int | None


class Leg(NamedTuple):
    """The part of a line that lies in one tree."""

    tree: Tree
    steps: list[Step]

    @property
    def end(self) -> int:
        return self.steps[-1].node if self.steps else 0


def tidy_chips(amount: float) -> float:
    """`amount` to six decimals, or seven digits if that is finer, so that labels are exact."""
    return amount if amount % 1 == 0 else round(amount, _decimals(amount))


def format_chips(amount: float) -> str:
    """An amount as labels show it, with no exponent and no trailing zeros."""
    if amount % 1 == 0:
        return str(int(amount))
    return f"{amount:.{_decimals(amount)}f}".rstrip("0").rstrip(".")


def _decimals(amount: float) -> int:
    if amount >= 1e9:
        return 2
    return 6 if amount >= 1 or amount <= 0 else 6 - math.floor(math.log10(amount))


def ev_decimals(pot: float) -> int:
    """The decimals that make five digits of the pot."""
    return max(0, 4 - math.floor(math.log10(pot)))


def join(line: str, step: str) -> str:
    return f"{line}/{step}" if line else step


def split_line(line: str) -> list[str]:
    """The actions and cards of a line, which may start with one of PioSOLVER's node ids."""
    tokens = [token for part in line.split("/") if (token := part.strip())]
    if ":" in line and (root := re.match(r"r *: *0 *(:|$)", tokens[0], re.IGNORECASE)):
        tokens[:1] = _node_id_steps(tokens[0][root.end() :].lower().replace(":", " ").split())
    return tokens


def _node_id_steps(steps: list[str]) -> list[str]:
    """In a node id, `c` is a check or a call, and `b60` is a total over all streets."""
    tokens, settled, faced = [], 0.0, 0.0
    for step in steps:
        if re.fullmatch(r"b[0-9]{1,13}(\.[0-9]+)?", step):
            if (total := float(step[1:])) <= faced:
                raise InputError(
                    f"{step} is no more than the {format_chips(faced)} already put in; the amounts "
                    "of a node id are totals over all streets"
                )
            verb = "raise" if faced > settled else "bet"
            step, faced = f"{verb} {format_chips(tidy_chips(total - settled))}", total
        elif step == "c":
            step, settled = "call" if faced > settled else "check", faced
        tokens.append("*" if step == "?" else step)
    return tokens


def match_action(labels: Sequence[str], text: str) -> int | None:
    """The position of the one label that `text` can mean, or None."""
    if text in labels:
        return labels.index(text)
    action = parse_action(text)
    if action is None:
        return None
    offered = [label.partition(" ")[::2] for label in labels]
    if action.amount is None:
        named = [place for place, (verb, _) in enumerate(offered) if verb == action.verb]
        return named[0] if len(named) == 1 else None
    verbs = (action.verb, "allin") if action.verb in ("bet", "raise") else (action.verb,)
    amounts = {
        place: float(amount)
        for place, (verb, amount) in enumerate(offered)
        if amount and verb in verbs
    }
    wanted = tidy_chips(action.amount)
    # A long amount may be shortened to two or more decimals: 216.23 for 216.227766.
    typed = max(2, len(text.partition(".")[2].strip()))
    for decimals in (20, typed):
        close = [place for place, amount in amounts.items() if round(amount, decimals) == wanted]
        if len(close) == 1:
            return close[0]
    return None


def _position(tree: Tree, index: int, text: str) -> int | None:
    position = match_action(tree.actions(index), text)
    if position is None and tree.sizing is not None:
        return tree.sizing.match(tree, index, text)
    return position


def _lacking(tree: Tree, index: int, text: str) -> str:
    player, place = tree.nodes[index].player, describe_node(tree, index)
    return no_such_action(player, place, text, tree.actions(index))


def find_action(tree: Tree, node_index: int, label: str) -> int:
    """The position of a typed action among those of a decision."""
    position = _position(tree, node_index, label)
    if position is None:
        raise InputError(_lacking(tree, node_index, label))
    return position


def walk(tree: Tree, board_cards: Sequence[int], line: str) -> list[Step]:
    """Follow a typed line from the root. The empty line has no steps."""
    return _follow(tree, board_cards, line, adding=False)[0].steps


def look_up(tree: Tree, board_cards: Sequence[int], line: str) -> list[Step]:
    """As `walk`, for a line that could be re-solved. The error for a legal size says so."""
    return _follow(tree, board_cards, line, adding=False, mend=_RESOLVE)[0].steps


def walk_adding(tree: Tree, board_cards: Sequence[int], line: str) -> list[Leg]:
    """Follow a line of any legal sizes. Each that is missing starts a leg in a new branch."""
    return _follow(tree, board_cards, line, adding=True)


def _follow(
    tree: Tree, board_cards: Sequence[int], line: str, adding: bool, mend: str = ""
) -> list[Leg]:
    if not isinstance(line, str):
        raise InputError(f"line: {quoted(line)} is not text; write one such as 'check/bet 94'")
    legs, dealt = [Leg(tree, [])], list(board_cards)
    with in_field(f"line {quoted(line, 200)}"):
        for token in split_line(line):
            (tree, steps), index = legs[-1], legs[-1].end
            node = tree.nodes[index]
            if node.kind == CHANCE:
                dealt.append(_dealt_card(token, dealt, describe_node(tree, index)))
                steps.append(Step(node.children[0], card_name(dealt[-1]), dealt[-1]))
            elif node.kind != DECISION:
                raise InputError(hand_is_over(tree, index, token))
            elif (position := _position(tree, index, token)) is not None:
                child = node.children[position]
                steps.append(Step(child, tree.nodes[child].action, None))
            elif tree.sizing is not None and adding:
                legs.append(Leg(tree.sizing.branch(tree, index, token), []))
            else:
                mendable = mend and _could_add(tree, index, token)
                raise InputError(_lacking(tree, index, token) + (mend if mendable else ""))
    return legs


def _could_add(tree: Tree, index: int, token: str) -> bool:
    with contextlib.suppress(InputError):
        return tree.sizing is not None and tree.sizing.branch(tree, index, token) is not None
    return False


def _dealt_card(token: str, dealt: list[int], place: str) -> int:
    choices = "any card but " + " ".join(map(card_name, dealt))
    try:
        card = parse_card(token)
    except InputError:
        raise InputError(f"a card is dealt {place}, not {quoted(token)}; give {choices}") from None
    if card in dealt:
        raise InputError(f"{card_name(card)} is already on the board; give {choices}")
    return card


def line_to(tree: Tree, index: int) -> str:
    """The line that reaches a node, with `*` for each dealt card."""
    tokens = []
    while index > 0:
        tokens.append(tree.nodes[index].action or "*")
        index = tree.nodes[index].parent
    return "/".join([tree.line] * bool(tree.line) + tokens[::-1])


def describe_node(tree: Tree, index: int) -> str:
    return f"after {line_to(tree, index)}" if index or tree.line else "at the root"


def no_such_action(player: int, place: str, token: str, labels: Sequence[str]) -> str:
    name = PLAYER_NAMES[player].upper()
    return f"{name} has no action {quoted(token)} {place}; choose from {', '.join(labels)}"


def hand_is_over(tree: Tree, index: int, token: str) -> str:
    ending = "a fold" if tree.nodes[index].kind == FOLD else "a showdown"
    return f"the hand ends in {ending} {describe_node(tree, index)}; drop {quoted(token)}"
