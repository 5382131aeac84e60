"""The paper's figures, and the validation curve of a training run."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from metalearn.paper.evaluation import PLOTTED, Result, evaluation_payoffs
from metalearn.paper.games.distributions import RIVER, ROCK_PAPER_SCISSORS, UNIFORM_MATRIX
from metalearn.paper.games.matrix import rock_paper_scissors
from solver import solve_matrix
from solver.files import atomic_write

if TYPE_CHECKING:
    from metalearn.paper.models import Model

DELAYS = (0.01, 0.05, 0.1)  # seconds added to each iteration
# Okabe and Ito's palette. A network has the colour of its classic counterpart.
_COLOURS = {
    "cfr": "#E69F00",
    "noa": "#E69F00",
    "cfr+": "#D55E00",
    "noa+": "#D55E00",
    "pcfr": "#56B4E9",
    "npcfr": "#56B4E9",
    "pcfr+": "#0072B2",
    "npcfr+": "#0072B2",
    "snpcfr": "#CC79A7",
    "spcfr+": "#009E73",
    "snpcfr+": "#009E73",
    "dcfr:simultaneous": "#BBBBBB",
    "dcfr": "#777777",
    "dcfr+": "#000000",
}
_DETAILS = (
    ("regret", "regret_bound", "bound on external regret"),
    ("prediction", "prediction_error", "prediction error"),
)
_CORNERS = np.array([[0, 0], [1, 0], [0.5, math.sqrt(3) / 2]])
_PLAYER_COLOURS = ("Blues_r", "Greens_r")


def _write(figure: Figure, path: Path) -> None:
    with atomic_write(path) as file:
        figure.savefig(file, format="png", dpi=100)


def _style(result: Result, index: int) -> dict[str, Any]:
    label, learned = result.contender.label, result.contender.model is not None
    return {
        "label": label.replace("$", r"\$"),
        "color": _COLOURS.get(label, f"C{index % 10}"),
        "linestyle": "-" if learned else "--",
        "linewidth": 2 if learned else 1.2,
    }


def _panels(count: int, title: str) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(3.6 * count + 4, 4.4), layout="constrained")
    figure.suptitle(title)
    panels = list(figure.subplots(1, count, sharey=True, squeeze=False)[0])
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _add_legend(figure: Figure) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside right center", frameon=False)


def _curves(results: Sequence[Result], detail: str | None, title: str, unit: str) -> Figure:
    """One of the details by iteration, or else exploitability with its standard error."""
    figure, (axes,) = _panels(1, title)
    shortest, lowest = min(len(result.mean) for result in results), math.inf
    for index, result in enumerate(results):
        if detail is not None and detail not in result.details:
            continue
        values = result.details[detail] if detail else result.mean
        t, style = np.arange(1, len(values) + 1), _style(result, index)
        axes.plot(t, values, **style)
        lowest = min(lowest, values[:shortest].min())
        if detail is None:
            low, high = values - result.standard_error, values + result.standard_error
            axes.fill_between(t, low, high, color=style["color"], alpha=0.2, linewidth=0)
    networks = [result.contender.model for result in results if result.contender.model]
    for horizon in {model.config.horizon for model in networks}:
        axes.axvline(horizon, color="grey", linestyle=":")
    last = shortest if detail is None else min(shortest, PLOTTED)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="iteration", ylabel=unit, yscale="log", xlim=(1, max(last, 2)))
    axes.set_ylim(bottom=max(lowest, 1e-9) / 1.5)
    _add_legend(figure)
    return figure


def _wall_time(results: Sequence[Result]) -> Figure:
    figure, panels = _panels(len(DELAYS), f"{RIVER}: when evaluating the leaves is slow")
    for axes, delay in zip(panels, DELAYS, strict=True):
        for index, result in enumerate(results):
            values = result.mean[:PLOTTED]
            seconds = np.arange(1, len(values) + 1) * (result.seconds + delay)
            axes.plot(seconds, values, **_style(result, index))
        title = f"{1000 * delay:g} ms added to each iteration"
        axes.set(xlabel="seconds", xscale="log", yscale="log", title=title)
    panels[0].set_ylabel("exploitability (antes)")
    _add_legend(figure)
    return figure


def _equilibria(payoffs: np.ndarray) -> np.ndarray:
    """`[game, player, action]`."""
    return np.stack(solve_matrix(payoffs, "pdcfr+", iterations=2000).strategies, 1)


def _equilibrium_regions() -> np.ndarray:
    """`[point, player, action]` round the edge of the square that the perturbations come from."""
    corners = itertools.pairwise([(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)])
    edge = np.concatenate([np.linspace(start, stop, 4, endpoint=False) for start, stop in corners])
    return _equilibria(np.array([rock_paper_scissors(x, y) for x, y in edge]))


def _simplexes(results: Sequence[Result], detail: str, seed: int) -> Figure:
    columns = min(len(results), 5)
    rows = math.ceil(len(results) / columns)
    figure = Figure(figsize=(max(2.3 * columns, 7), 2.2 * rows + 0.7), layout="constrained")
    figure.suptitle(
        f"{detail.replace('_', ' ').capitalize()} in one game, from dark to light\n"
        "Blue: first player. Green: second. Crosses: the equilibrium. Shaded: those of all games.",
        fontsize=10,
    )
    regions = _equilibrium_regions() @ _CORNERS
    crosses = _equilibria(evaluation_payoffs(ROCK_PAPER_SCISSORS, seed, 1))[0] @ _CORNERS
    for index, result in enumerate(results):
        axes = figure.add_subplot(rows, columns, index + 1, aspect="equal")
        axes.set_axis_off()
        axes.set_title(_style(result, index)["label"], fontsize=10)
        axes.fill(*_CORNERS.T, fill=False, edgecolor="grey")
        for name, corner, side in zip("RPS", _CORNERS, ("right", "left", "left"), strict=True):
            axes.text(
                corner[0], corner[1], f" {name} ", ha=side, va="center", color="grey", fontsize=8
            )
        for player, colours in enumerate(_PLAYER_COLOURS):
            path = result.details[detail][:, player] @ _CORNERS
            axes.fill(*regions[:, player].T, color="grey", alpha=0.2, linewidth=0)
            axes.plot(*path.T, color="grey", linewidth=0.4)
            shade = np.linspace(0, 0.7, len(path))
            axes.scatter(
                path[:, 0], path[:, 1], c=shade, cmap=colours, vmin=0, vmax=1, s=7, zorder=3
            )
        axes.scatter(
            crosses[:, 0], crosses[:, 1], marker="x", color="red", s=25, linewidths=1, zorder=4
        )
    return figure


def plot_evaluation(
    game: str, results: Sequence[Result], seed: int, folder: Path, title: str
) -> None:
    """Write `GAME-NAME.png` for each of the paper's figures about that game."""
    unit = " (antes)" if game == RIVER else ""
    trained = {result.contender.model.config.game for result in results if result.contender.model}
    foreign = game == UNIFORM_MATRIX and trained == {ROCK_PAPER_SCISSORS}
    title = title.replace("$", r"\$") + f", trained on {ROCK_PAPER_SCISSORS}" * foreign
    figures = {"exploitability": _curves(results, None, title, f"exploitability{unit}")}
    for name, detail, label in _DETAILS:
        if any(detail in result.details for result in results):
            figures[name] = _curves(results, detail, title, label + unit)
    if game == RIVER:
        figures["wall-time"] = _wall_time(results)
    followed = [result for result in results if "average_strategy" in result.details]
    if game == ROCK_PAPER_SCISSORS and followed:
        for kind in ("average", "current"):
            figures[f"{kind}-strategy"] = _simplexes(followed, f"{kind}_strategy", seed)
    for name, figure in figures.items():
        _write(figure, folder / f"{game}-{name}.png")


def plot_validation(model: Model, path: Path) -> None:
    config = model.config
    figure, (axes,) = _panels(1, f"{config.algorithm} on {config.game}")
    axes.plot(*zip(*model.history.validation, strict=True), marker="o")
    label = f"held-out exploitability at iteration {config.horizon}"
    axes.set(xlabel="epoch", ylabel=label, yscale="log")
    _write(figure, path)
