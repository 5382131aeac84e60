"""Flops small enough to solve exactly in a moment."""

from solver import Spot

SMALL = Spot(
    "Qh7h2h",
    oop="AA,77,AQs,KQs,98s,65s",
    ip="KK,QQ,JJ,AKs,QJs,T9s",
    pot=100,
    stack=150,
    sizes={"flop": {"bet": "40%", "raise": "a"}, "turn": {"bet": "a"}, "river": {"bet": "a"}},
)
RAKE = {"rate": 0.05, "cap": 12}
MANY_LEAVES = SMALL.replace(
    stack=1500,
    sizes={"flop": {"bet": "25%,50%,100%", "raise": "50%"}, "bet": "70%", "raise": "a"},
)
