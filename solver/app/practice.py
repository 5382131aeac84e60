"""One hand of practice against a solution.

Nothing is kept between calls. The seed settles the cards and the opponent's mixing, so the hand is
played again from its start with the user's choices so far.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solver.betting.lines import find_action, join
from solver.betting.tree import CHANCE, DECISION, FOLD, Tree
from solver.errors import InputError
from solver.poker.cards import CARD_NAMES, COMBOS, parse_cards
from solver.poker.evaluator import CATEGORIES, category, evaluate
from solver.poker.names import PLAYER_NAMES
from solver.report.plain import Record
from solver.report.tournament import stacks_after
from solver.results.node import Node
from solver.results.solution import Solution
from solver.spot import Spot
from solver.view.streets import pot_shares

_RARE = 0.002  # of the heaviest weight at the node, as for the hands that the explorer dims
# By the EV lost, as a share of the pot's worth at that decision.
_GRADES = {"good": 0.005, "inaccuracy": 0.02, "mistake": 0.08, "blunder": np.inf}


def draw(weights: np.ndarray, random: np.random.Generator) -> int:
    return int(random.choice(len(weights), p=weights / weights.sum()))


def deal(start: Node, random: np.random.Generator) -> tuple[str, str]:
    """Both hands, each pair as often as it reaches the node."""
    if not start.probability:
        raise InputError(f"line {start.line!r}: play never gets there; start from another node")
    first, second = start.oop.share, start.ip.weight
    oop = draw(first.array, random)
    clashes = np.isin(COMBOS[second.combos], COMBOS[first.combos[oop]]).any(axis=1)
    return first.hands[oop], second.hands[draw(second.array * ~clashes, random)]


def _review(node: Node, hand: str, chosen: int) -> Record:
    values, weights = node.action_ev[hand], getattr(node, str(node.player)).weight
    loss, worth = float(values.max() - values[chosen]), getattr(node.pot_worth, str(node.player))
    share = loss / worth if worth > 0 else 0
    return {
        "line": node.line,
        "board": node.board,
        "pot": node.pot,
        "pot_worth": worth,
        "low_reach": bool(node.low_reach),
        "rare_hand": bool(weights[hand] < _RARE * weights.array.max()),
        "actions": node.actions,
        "strategy": node.strategy[hand].tolist(),
        "action_ev": values.tolist(),
        "chosen": chosen,
        "loss": loss,
        "grade": next(grade for grade, limit in _GRADES.items() if share < limit),
    }


def _bets(tree: Tree, index: int) -> list[float]:
    """What each player has put in on this street."""
    opening = index
    while opening and tree.nodes[opening].street == tree.nodes[index].street:
        opening = tree.nodes[opening].parent
    return [spent - tree.nodes[opening].spent[0] for spent in tree.nodes[index].spent]


def _settlement(spot: Spot, spent: Sequence[float], winner: int | None) -> Record:
    """An uncalled bet goes back. `won` is the change of each stack since the root."""
    matched = min(spent)
    pot = spot.pot + 2 * matched
    rake = min(spot.rake.rate * pot, spot.rake.cap)
    taken = [(pot - rake) * (0.5 if winner is None else player == winner) for player in (0, 1)]
    won = [chips - matched for chips in taken]
    settled = {"pot": pot, "rake": rake, "taken": taken, "won": won}
    settled["returned"] = [chips - matched for chips in spent]
    if spot.icm:
        equity = spot.icm.utility(spot.pot)
        settled["prizes_won"] = [equity(p, won[p]) - equity(p, 0.0) for p in (0, 1)]
    return settled


def _ending(solution: Solution, index: int, board: list[str], hands: Sequence[str]) -> Record:
    node, showdown = solution.tree.nodes[index], None
    winner: int | None = 1 - node.player
    if node.kind != FOLD:
        oop, ip = strengths = evaluate([parse_cards("".join(board) + hand) for hand in hands])
        winner = None if oop == ip else int(ip > oop)
        showdown = [CATEGORIES[made] for made in category(strengths)]
    name = None if winner is None else PLAYER_NAMES[winner]
    ending = {"hands": hands, "showdown": showdown, "winner": name}
    return ending | _settlement(solution.spot, node.spent, winner)


def play(
    solution: Solution, seed: int, seat: str | None, line: str, choices: Sequence[str]
) -> Record:
    """The hand from `line` up to the user's next decision, or to its end."""
    tree, start, random = solution.tree, solution.at(line), np.random.default_rng(seed)
    either = int(random.integers(2))
    user, hands = either if seat is None else PLAYER_NAMES.index(seat), deal(start, random)
    held = {hand[at : at + 2] for hand in hands for at in (0, 2)}
    index, line, board, waiting = start.index, start.line, list(start.board), list(choices)
    log: list[Record] = []
    reviews = []
    while (here := tree.nodes[index]).kind in (DECISION, CHANCE):
        if here.kind == CHANCE:
            deck = [card for card in CARD_NAMES if card not in held and card not in board]
            step, following = deck[random.integers(len(deck))], here.children[0]
            board.append(step)
        elif here.player == user and not waiting:
            break
        else:
            node, hand = solution.at(line), hands[here.player]
            if here.player == user:
                chosen = find_action(tree, index, waiting.pop(0))
                reviews.append(_review(node, hand, chosen))
            else:
                chosen = draw(node.strategy[hand], random)
            step, following = node.actions[chosen], here.children[chosen]
        actor = PLAYER_NAMES[here.player] if here.kind == DECISION else None
        log.append({"player": actor, "step": step})
        index, line = following, join(line, step)
    if waiting:
        raise InputError(f"choices: the hand is over before {waiting[0]!r}; deal another")
    ending = None if here.kind == DECISION else _ending(solution, index, board, hands)
    spent = [-won for won in ending["won"]] if ending else here.spent
    return {
        "seat": PLAYER_NAMES[user],
        "hand": hands[user],
        "line": line,
        "board": board,
        "pot": ending["pot"] if ending else tree.pot + sum(here.spent),
        "stacks": stacks_after(solution.spot, spent),
        "bets": _bets(tree, index),
        "actions": tree.actions(index),
        "pot_shares": [] if ending else pot_shares(tree, index),
        "log": log,
        "reviews": reviews,
        "ending": ending,
    }
