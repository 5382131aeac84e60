"""Making one shard of labels, as a worker does it. All that it needs travels in the job."""

from __future__ import annotations

import time

import numpy as np

from metalearn.preflop.config import LabelConfig
from metalearn.preflop.invented import invented_leaf
from metalearn.preflop.labels import Effort, Leaf, draw_label
from metalearn.preflop.tables import solved_leaves
from solver.preflop.network import FlopModel

_INVENTED_SHARE = 0.06  # of a shard that has a model


def make_shard(config: LabelConfig, number: int, model: FlopModel | None) -> np.ndarray:
    """Without a model, every range is invented."""
    began, rng = time.process_time(), np.random.default_rng([config.seed, 3, number])
    invented = config.shard if model is None else int(_INVENTED_SHARE * config.shard)
    leaves: list[Leaf] = [invented_leaf(rng) for _ in range(invented)]
    while model is not None and len(leaves) < config.shard:
        leaves += solved_leaves(rng, model)
    effort = Effort(config.hands, config.turn_step, config.iterations)
    shard = np.stack([draw_label(rng, leaf, effort) for leaf in leaves[: config.shard]])
    shard["seconds"] = (time.process_time() - began) / config.shard
    return shard
