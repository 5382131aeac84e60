"""Node IDs such as `r:0:c:b20:c:7s`, and the tree as Pio shows it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from solver.betting.lines import format_chips, join
from solver.betting.tree import CHANCE, DECISION, Tree, TreeNode
from solver.errors import quoted
from solver.poker.cards import CARD_NAMES
from solver.upi.wire import NO_PATH, WRONG_NODE, CommandError

ANY_CARD = "?"
INCOMPLETE = "INCOMPLETE_TREE"  # the root's flag, in a save that leaves streets out


@dataclass(frozen=True)
class Place:
    """A node on one board. Pio's `r` is a place above the root, with the root's ranges."""

    tree: Tree = field(repr=False)
    cards: tuple[int, ...]
    id: str = "r"
    index: int = 0
    line: str = ""  # as `Solution.at` takes it
    parent: Place | None = field(default=None, repr=False)

    @property
    def node(self) -> TreeNode:
        return self.tree.nodes[self.index]

    @property
    def kind(self) -> str:
        if self.parent is None:
            return "ROOT"
        node = self.node
        if node.kind == DECISION:
            return ("OOP_DEC", "IP_DEC")[node.player]
        while node.kind == CHANCE:  # Pio deals no cards after a called all-in
            node = self.tree.nodes[node.children[0]]
        return "SPLIT_NODE" if node.kind == DECISION else "END_NODE"

    @property
    def player(self) -> int:
        if not self.kind.endswith("_DEC"):
            raise CommandError(WRONG_NODE, f"nobody acts at {self.id}, whose kind is {self.kind}")
        return self.node.player

    def steps(self) -> dict[str, int]:
        """Each child's last step and its index, in Pio's order, which is the reverse of ours."""
        kind, node = self.kind, self.node
        if kind == "ROOT":
            return {"0": 0}
        if kind == "END_NODE":
            return {}
        if kind == "SPLIT_NODE":
            left = (name for card, name in enumerate(CARD_NAMES) if card not in self.cards)
            return dict.fromkeys(reversed(list(left)), node.children[0])
        return {self._step(self.tree.nodes[child]): child for child in reversed(node.children)}

    def _step(self, child: TreeNode) -> str:
        if child.action in ("fold", "check", "call"):
            return child.action[0]
        return "b" + format_chips(child.spent[self.node.player])

    def children(self) -> list[Place]:
        return [self._child(step, index) for step, index in self.steps().items()]

    def _child(self, step: str, index: int) -> Place:
        dealt = (CARD_NAMES.index(step),) if step in CARD_NAMES else ()
        line = join(self.line, self.tree.nodes[index].action or step) if index else ""
        return Place(self.tree, self.cards + dealt, f"{self.id}:{step}", index, line, self)

    def follow(self, step: str) -> Place:
        steps = self.steps()
        if self.kind == "SPLIT_NODE":
            step = next(iter(steps)) if step == ANY_CARD else step.capitalize()
        if step not in steps:
            offered = {"SPLIT_NODE": "a card that is not on the board", "END_NODE": "nothing"}
            raise CommandError(
                NO_PATH,
                f"{quoted(step)} does not follow {self.id}; "
                f"{offered.get(self.kind) or ' or '.join(steps)} does",
            )
        return self._child(step, steps[step])

    def find(self, node_id: str) -> Place:
        place = self
        for step in _steps(node_id):
            place = place.follow(step)
        return place

    def run_outs(self, node_id: str) -> list[Place]:
        """The node on every board. The ID's cards stand for any card, and may be left out."""
        places = [self]
        for step in _steps(node_id):
            if places[0].kind == "SPLIT_NODE":
                places = [child for place in places for child in place.children()]
                if step == ANY_CARD or step.capitalize() in CARD_NAMES:
                    continue
            places = [place.follow(step) for place in places]
        return places

    def is_within(self, top: Place) -> bool:
        """Whether this is that node, or lies below it."""
        return f"{self.id}:".startswith(f"{top.id}:")

    def path(self) -> Iterator[tuple[Place, Place]]:
        """Each decision above this node, nearest first, with the child that was chosen."""
        child = self
        while (above := child.parent) is not None:
            if above.kind.endswith("_DEC"):
                yield above, child
            child = above

    def all_lines(self, mark_cards: bool = True) -> Iterator[str]:
        return (place.id for place in self.line_ends(mark_cards))

    def line_ends(self, mark_cards: bool = True) -> Iterator[Place]:
        """One node for each line, whose ID has no card of its own, in Pio's order."""
        waiting = [self]
        while waiting:
            place = waiting.pop()
            yield place
            if place.kind == "SPLIT_NODE":
                line = f"{place.id}:{ANY_CARD}" if mark_cards else place.id
                place = replace(place.follow(ANY_CARD), id=line)
            waiting += place.children()

    def size(self) -> int:
        """How many nodes lie at or below this one, over all run-outs."""
        if self.kind == "SPLIT_NODE":
            return 1 + len(self.steps()) * self.follow(ANY_CARD).size()
        return 1 + sum(child.size() for child in self.children())

    def block(self, flags: str = "") -> list[str]:
        """Clients read the chips with `int`, and the spaces that end lines are Pio's."""
        return [
            self.id,
            self.kind,
            "".join(f"{CARD_NAMES[card]} " for card in self.cards),
            "".join(f"{round(chips)} " for chips in (*self.node.spent, self.tree.pot)),
            f"{len(self.steps())} children",
            f"flags: {flags} " if flags else "flags: ",
            "",
        ]


def _steps(node_id: str) -> list[str]:
    first, *steps = node_id.removesuffix(":").split(":")
    if first != "r":
        raise CommandError(NO_PATH, f"{quoted(node_id)} is not a node ID, such as r:0:c:b20")
    return steps
