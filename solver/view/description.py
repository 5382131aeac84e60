"""What the explorer says about a spot and its solve, apart from the nodes."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from solver.betting.lines import ev_decimals
from solver.errors import warnings_in
from solver.report.tournament import premium_text, tournament_facts
from solver.view.glossary import describe_terms
from solver.view.streets import WEIGHT_DECADES

if TYPE_CHECKING:
    from solver.results.solution import Solution
    from solver.spot import Spot

_MAX_CURVE_POINTS = 1000


def thin_curve(gaps: Mapping[int, float], most: int) -> list[tuple[int, float]]:
    """About `most` of the points at most, with the last one among them."""
    points = sorted(gaps.items())
    kept = dict(points[:: 1 + len(points) // most] + points[-1:])
    return [(int(iteration), float(f"{gap:.4g}")) for iteration, gap in kept.items()]


def measured_gaps(solution: Solution) -> dict[int, float]:
    """Exploitability, or the gap of a search, in percent of the pot's worth, by iteration."""
    measured = {iteration: gap for iteration, _, gap in solution.checks}
    measured |= dict(enumerate(solution.trace or (), 1))
    if not solution.quality.method.estimated and solution.exploitability is not None:
        measured[solution.iterations] = solution.exploitability
    return {iteration: 100 * gap / solution.pot_worth for iteration, gap in measured.items()}


def _plain(value: object) -> str:
    """A value of a spot file as it would be typed."""
    if isinstance(value, dict):
        return "\n".join(f"{key}: {_inline(part)}" for key, part in value.items())
    if isinstance(value, list):
        return "\n".join(map(_inline, value))
    return str(value).replace(",", ", ")  # so that a range wraps between hands


def _inline(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace(': ""', ": none").replace('"', "")


def spot_facts(spot: Spot) -> list[tuple[str, str]]:
    """A spot as headings and text."""
    names = {"oop": "OOP", "ip": "IP"} | ({"stack": "Effective stack"} if spot.icm else {})
    return [
        (names.get(key, key.replace("_", " ").capitalize()), _plain(value))
        for key, value in spot.to_dict().items()
        if key not in ("version", "icm")
    ] + tournament_facts(spot)


def describe_unit(spot: Spot) -> dict[str, Any]:
    """How a page writes EVs, what its percentages are of, and what stands beside them with ICM."""
    stakes = []
    if premiums := spot.risk_premium:
        oop, ip = map(premium_text, premiums)
        stakes = [("EVs in", spot.unit), ("OOP risk premium", oop), ("IP risk premium", ip)]
    return {
        "unit": spot.unit,
        "decimals": ev_decimals(spot.pot_worth),
        "potName": "the pot's worth" if spot.icm else "the pot",
        "stakes": stakes,
    }


def describe_spot(spot: Spot) -> dict[str, Any]:
    return {
        "about": spot_facts(spot),
        **describe_unit(spot),
        "weightDecades": WEIGHT_DECADES,
        **describe_terms(),
    }


def describe(solution: Solution) -> dict[str, Any]:
    curve = thin_curve(measured_gaps(solution), _MAX_CURVE_POINTS)
    sparse = len(curve) < min(solution.iterations, 100)
    hint = "; solve with --trace for a point at every iteration" if sparse else ""
    name, gap = solution.quality.headline
    warnings = warnings_in(solution.notes)
    described = describe_spot(solution.spot)
    return described | {
        "headline": [
            ("Algorithm", solution.algorithm),
            ("Iterations", f"{solution.iterations:,}"),
            (name.capitalize(), f"{gap:.3g}%"),
        ],
        "notes": [note for note in solution.notes if note not in warnings],
        "warnings": warnings,
        "gapName": solution.quality.method.measure.capitalize(),
        "curve": curve,
        "curveHint": f"in percent of {described['potName']}{hint}",
    }
