"""The public betting tree: one copy of each line, whatever cards are dealt."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

DECISION, CHANCE, FOLD, SHOWDOWN = range(4)
KIND_NAMES = ("decision", "chance", "fold", "showdown")
SMALL_NODES = 512  # a larger tree takes so long to solve that its set-up is not worth keeping


@dataclass(slots=True)
class TreeNode:
    """One public state.

    A chance node has one child, which stands for every card. A called all-in before the last street
    is a chain of chance nodes that ends in a showdown.
    """

    kind: int
    player: int  # who acts at a decision, who folded at a fold, otherwise -1
    street: int  # cards dealt since the root; a chance node is on the street that it closes
    parent: int  # -1 at the root
    action: str  # the label that leads here; empty at the root and after a chance node
    spent: tuple[float, float]  # chips that OOP and IP have put in since the root
    children: list[int] = field(default_factory=list)


class Sizing(Protocol):
    """The spot's sizes and rules, for typed actions that are not among a decision's labels."""

    def match(self, tree: Tree, index: int, text: str) -> int | None:
        """The position of the action that a size such as `bet 33%` means, or None."""

    def branch(self, tree: Tree, index: int, text: str) -> Tree:
        """What would follow a bet or raise that the decision lacks. An illegal one is refused."""


@dataclass(frozen=True)
class Tree:
    """Nodes in depth-first preorder, so a subtree is a run of consecutive indices."""

    nodes: list[TreeNode]
    pot: float  # chips in the middle at the root
    stack: float
    notes: tuple[str, ...] = ()  # sizes that were replaced, for the user to read
    line: str = ""  # that leads to the root, if this is a branch that was added to another tree
    sizing: Sizing | None = field(default=None, compare=False)  # if it was built from a spot

    def actions(self, index: int) -> tuple[str, ...]:
        """The labels of a decision's actions; empty at any other node."""
        node = self.nodes[index]
        if node.kind != DECISION:
            return ()
        return tuple(self.nodes[child].action for child in node.children)

    def pot_after_call(self, index: int) -> float:
        """The pot once the last bet is called."""
        return self.pot + 2 * max(self.nodes[index].spent)

    def places_below(self, root: int, streets: int | None = None) -> dict[int, int]:
        """The nodes of `below`, in order: from the index here to the index there."""
        first, places, pending = self.nodes[root].street, dict[int, int](), [root]
        while pending:
            node = self.nodes[index := pending.pop()]
            if streets is None or node.street < first + streets:
                places[index] = len(places)
                pending += reversed(node.children)
        return places

    def below(
        self, root: int, streets: int | None = None, own_pots: bool = False
    ) -> tuple[Tree, dict[int, int]]:
        """What follows a node as a tree of its own, and the place there of each node that it has.

        With `streets` it ends at the deals after so many. Chips are counted as they are here, or
        with `own_pots` from the pot at `root`, where no bet may be left to call.
        """
        first, places = self.nodes[root].street, self.places_below(root, streets)
        paid = self.nodes[root].spent[0] if own_pots else 0.0
        nodes = [
            TreeNode(
                node.kind,
                node.player,
                node.street - first,
                places.get(node.parent, -1),
                node.action,
                (node.spent[0] - paid, node.spent[1] - paid),
                [places[child] for child in node.children if child in places],
            )
            for node in map(self.nodes.__getitem__, places)
        ]
        return Tree(nodes, self.pot + 2 * paid, self.stack - paid), places

    def subtree_end(self, index: int) -> int:
        """One past the last node below `index`."""
        while children := self.nodes[index].children:
            index = children[-1]
        return index + 1
