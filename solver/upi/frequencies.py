"""How often every line is played, from one pass down the tree over all run-outs at once."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from solver.poker.cards import CARDS
from solver.upi.places import ANY_CARD, Place
from solver.upi.session import Session, command
from solver.upi.values import run_outs
from solver.upi.vectors import figure
from solver.upi.wire import choice

if TYPE_CHECKING:
    from solver import Solution


def _matchups_by_node(solution: Solution, root: Place) -> dict[int, float]:
    """The mean over all run-outs, at each node on the streets that the solve holds."""
    analysis, found = solution.analysis, dict[int, float]()
    game, boards = analysis.game, analysis.layout.boards
    # By street: each stored board, and how many run-outs it stands for.
    streets = [
        Counter(boards.locate(dealt)[0] for dealt in itertools.permutations(game.deck, street))
        for street in range(solution.stored_streets or game.to_come + 1)
    ]
    holds = [np.eye(CARDS)[hands].sum(axis=1) for hands in game.hands]  # [hand, card]
    apart = (holds[0] @ holds[1].T == 0).astype(float)  # [OOP's hand, IP's hand]

    def visit(place: Place, ranges: list[np.ndarray]) -> None:
        """Value a decision and its children. The ranges are `[board, hand]`."""
        player, street = place.player, place.node.street
        counts = streets[street]
        shares = np.array(list(counts.values())) / run_outs(len(root.cards), len(place.cards))
        faced = shares[:, None] * (ranges[1 - player] @ (apart if player else apart.T))
        found[place.index] = float((ranges[player] * faced).sum())
        strategy = np.stack([analysis.strategy(board, place.index) for board in counts], axis=1)
        for child, chosen in zip(place.children(), strategy[::-1], strict=True):
            narrowed = list(ranges)
            narrowed[player] = ranges[player] * chosen
            found[child.index] = float((narrowed[player] * faced).sum())
            if child.kind.endswith("_DEC"):
                visit(child, narrowed)
            elif child.kind == "SPLIT_NODE" and street + 1 < len(streets):
                visit(child.follow(ANY_CARD), after_deal(narrowed, street))

    def after_deal(ranges: list[np.ndarray], street: int) -> list[np.ndarray]:
        rows, dealt = {board: row for row, board in enumerate(streets[street])}, streets[street + 1]
        parents = [rows[boards.all[board].parent] for board in dealt]
        return [ranges[p][parents] * [boards.live[p][board] for board in dealt] for p in (0, 1)]

    visit(root.follow("0"), [weights[None] for weights in game.weights])
    return found


@command
def show_all_freqs(session: Session, scope: str = "global", style: str | None = None) -> list[str]:
    tree, local = session.tree, choice(scope, ("global", "local")) == "local"
    percent = style is not None and choice(style, ("pp",))
    with tree.reading(current=True) as solution:
        tree.require_current(bool(tree.unseen_edits()))
        matchups = _matchups_by_node(solution, tree.root)
    lines = []
    for place in tree.root.line_ends():
        whole = matchups.get(place.parent.index if local and place.parent else 0, math.nan)
        share = matchups.get(place.index, math.nan) / whole if whole else 0.0
        lines.append(f"{place.id} - {f'{share:.2%}' if percent else figure(share)}")
    return lines
