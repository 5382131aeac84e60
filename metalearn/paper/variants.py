"""The three switches that tell the six learned regret minimizers apart."""

from __future__ import annotations

from dataclasses import dataclass

from solver.engine.algorithms.catalog import NETWORKS


@dataclass(frozen=True)
class Variant:
    predictive: bool  # the network predicts regret for regret matching, instead of playing itself
    plus: bool  # clipped cumulative regret, linear averaging, and alternating updates by default
    smooth: bool  # keep regret away from the origin

    @property
    def updates(self) -> str:
        return "alternating" if self.plus else "simultaneous"

    @property
    def counterpart(self) -> str:
        """The classic rule to compare with. There is no smooth one without a plus."""
        return "s" * (self.smooth and self.plus) + "p" * self.predictive + "cfr" + "+" * self.plus


VARIANTS = {
    name: Variant(predictive="pcfr" in name, plus=name.endswith("+"), smooth=name.startswith("s"))
    for name in NETWORKS
}
