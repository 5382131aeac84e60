"""A name for this grader, under which grades and solves are kept."""

from __future__ import annotations

import hashlib
from pathlib import Path

# The packages of `solver` whose code, networks and rules a grade depends on.
_PACKAGES = (
    *("betting", "engine", "games", "methods", "play", "poker", "preflop", "results"),
    *("review/grading", "search", "solving", "spot"),
)
_KINDS = (".py", ".safetensors", ".npz")


def fingerprint(root: Path = Path(__file__).parents[2]) -> str:
    """It changes with any of those files, so no stored grade outlives what made it."""
    digest = hashlib.sha256()
    for package in _PACKAGES:
        for path in sorted(each for each in (root / package).rglob("*") if each.suffix in _KINDS):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]
