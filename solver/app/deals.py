"""The cards of a whole hand of practice, and what the page is shown of that hand."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from solver.app.practice import draw
from solver.errors import InputError, in_field
from solver.play.hand import WAGERS, Hand
from solver.play.pots import hole_cards
from solver.poker.cards import CARD_NAMES, COMBO_NAMES, COMBOS, blocked_by, parse_cards
from solver.poker.evaluator import CATEGORIES, category, evaluate
from solver.preflop.classes import CLASS_OF
from solver.preflop.seats import find_seat
from solver.preflop.solution import ENDINGS, TableNode, TableSolution
from solver.preflop.table import Table
from solver.report.plain import Record
from solver.review.reviewed import POTS

_LEAST_CHANCE = 1e-4  # of a line that is dealt: a rarer one is what early iterations left


def _kind(verbs: Sequence[str]) -> str:
    if raises := sum(verb in WAGERS for verb in verbs):
        return POTS[min(raises + 1, len(POTS) - 1)]
    return POTS[any(verb != "fold" for verb in verbs)]


def pot_kind(hand: Hand) -> str:
    """By the raises before the flop so far."""
    return _kind([step.verb for step in hand.steps if not step.street])


@lru_cache(maxsize=4)
def _flops(solution: TableSolution, pot: str) -> list[TableNode]:
    """The lines of that kind of pot that two players take to a flop."""
    between_two = solution.ending_kinds == ENDINGS.index("heads_up_flop")
    likely = np.flatnonzero(between_two & (solution.probabilities >= _LEAST_CHANCE))
    ends = (TableNode(solution, index) for index in likely.tolist())
    return [end for end in ends if _kind([w.split()[0] for w in end.line.split("/")]) == pot]


def deal(
    solution: TableSolution, seat: str | None, pot: str | None, random: np.random.Generator
) -> Record:
    """With a kind of `pot`, a line to such a flop is drawn, and the cards from its ranges."""
    names, script = solution.table.names, list[str]()
    with in_field("seat"):
        hero = int(random.integers(len(names))) if seat is None else find_seat(names, seat)
    ranges = [np.ones(len(COMBOS))] * len(names)
    if pot is not None:
        ends = [end for end in _flops(solution, pot) if seat is None or names[hero] in end.bets]
        if not ends:
            who = "two players" if seat is None else f"{names[hero]} and one other"
            raise InputError(
                f"pot: at this table {who} hardly ever see a flop in such a pot; choose another"
            )
        end = ends[draw(np.array([end.probability for end in ends]), random)]
        if seat is None:
            hero = names.index(list(end.bets)[random.integers(2)])
        script, ranges = end.line.split("/"), [end.range(name)[CLASS_OF] for name in names]
    combos: list[int] = []
    for weights in ranges:
        free = ~blocked_by(COMBOS[combos].ravel().tolist())
        combos.append(draw(weights * free if (weights * free).any() else free, random))
    deck = np.setdiff1d(np.arange(len(CARD_NAMES)), COMBOS[combos])
    board = "".join(CARD_NAMES[card] for card in random.choice(deck, 5, replace=False))
    cards = [COMBO_NAMES[combo] for combo in combos]
    return {"hero": hero, "cards": cards, "board": board, "script": script}


def drilled(spot: Record) -> Record:
    """The hand of a spot that a review found costly."""
    hand = Hand(Table.from_dict(spot["table"]), spot["line"])
    if hand.seat is None or (hand.street and len(hand.live) > 2):
        raise InputError("line: it does not end at a decision that can be graded")
    with in_field("cards"):
        hole_cards(spot["cards"], hand.board_cards)
    cards = [spot["cards"] if seat == hand.seat else None for seat in range(len(hand.names))]
    dealt = {"hero": hand.seat, "cards": cards, "line": hand.line}
    return dealt | {"table": spot["table"], "path": None, "spot": spot}


def _ending(played: Record, hand: Hand) -> Record:
    """`won` is the change of the user's stack, where that is known."""
    hero, cards = played["hero"], played["cards"]
    if played["spot"]:
        return {"kind": "drill", "won": None}
    if hero not in hand.live:
        return {"kind": "fold", "won": round(hand.stacks[hero] - hand.seating.stacks[hero], 6)}
    if not hand.over:
        return {"kind": "multiway", "won": None}
    result = hand.result(cards)
    ending = {"kind": "uncontested", "won": result.net[hero], "rake": result.rake}
    if len(hand.live) > 1:
        strengths = evaluate([parse_cards(hand.board + cards[seat]) for seat in hand.live])
        made = zip(hand.live, category(strengths), strict=True)
        ending |= {"kind": "showdown", "made": {hand.names[s]: CATEGORIES[m] for s, m in made}}
    return ending


def _pot_share(hand: Hand, action: str) -> float:
    """What it adds beyond a call, as a share of the pot after calling."""
    return max(hand.then(action).steps[-1].added - hand.to_call, 0) / (hand.pot + hand.to_call)


def shown(played: Record, hand: Hand, actions: Sequence[str]) -> Record:
    """Without `actions` the hand has ended, and the cards of those who are left are shown."""
    hero, bets = played["hero"], hand.bets
    last = {step.seat: step.label for step in hand.steps if step.street == hand.street}
    if played["spot"] and played["reviews"]:  # a drill's hand stays at its decision
        last[hero] = (review := played["reviews"][0])["actions"][review["chosen"]]
    seats = [
        {
            "name": name,
            "stack": hand.stacks[seat],
            "bet": bets[seat],
            "live": seat in hand.live,
            "said": last.get(seat),
            "cards": cards if seat == hero or (not actions and seat in hand.live) else None,
        }
        for seat, (name, cards) in enumerate(zip(hand.names, played["cards"], strict=True))
    ]
    actors = iter(hand.names[step.seat] for step in hand.steps)
    words = filter(None, hand.line.split("/"))
    log = [{"player": next(actors) if word[0].islower() else None, "step": word} for word in words]
    spot = played["spot"]
    return {
        "hero": hero,
        "button": hand.seating.button,
        "seats": seats,
        "line": hand.line,
        "board": hand.board,
        "pot": hand.pot,
        "log": log,
        "actions": list(actions),
        "pot_shares": [_pot_share(hand, action) for action in actions],
        "to_call": hand.to_call,
        "raises": hand.raise_limits if actions else None,
        "reviews": played["reviews"],
        "ending": None if actions else _ending(played, hand),
        "table": played["table"],
        "drilled": spot and {key: spot[key] for key in ("id", "action", "loss_bb")},
    }
