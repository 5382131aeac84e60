"""What the user asked to see of a solve: checked before the work, and shown after it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from solver.betting.lines import look_up, walk_adding
from solver.errors import InputError, in_field
from solver.formats.texas_tree import parse_version
from solver.ranges import load_range
from solver.report.export import write_export
from solver.report.plain import dumps, node_record, summary_record

if TYPE_CHECKING:
    from solver.betting.tree import Tree
    from solver.results.solution import Solution
    from solver.spot import Spot


@dataclass(frozen=True)
class Request:
    line: str | None
    resolve: bool
    hands: str | None
    as_json: bool
    export: str | None
    export_format: str | None
    export_streets: int | None
    decimals: int
    texassolver: str | None = None

    @classmethod
    def from_flags(cls, flags: Mapping[str, Any]) -> Request:
        return cls(**{field.name: flags[field.name] for field in fields(cls)})

    @cached_property
    def _combos(self) -> NDArray[np.float64] | None:
        with in_field("hands"):
            return None if self.hands is None else load_range(self.hands).weights

    def check(self, spot: Spot, tree: Tree) -> None:
        """Raise now whatever a mistyped flag would raise after the solve."""
        (walk_adding if self.resolve else look_up)(tree, spot.cards, self.line or "")
        if self.texassolver is not None:
            parse_version(self.texassolver)
        if self._combos is not None and self.as_json and not self.resolve:
            raise InputError("hands: the JSON of a --line lists every hand; drop --hands")
        if self.resolve and self.export is not None:
            raise InputError(
                "export: it holds only the solve's own tree; drop --resolve or --export"
            )
        if self.export is None and (self.export_format or self.export_streets):
            raise InputError("export: --export-format and --export-streets need --export FILE")

    def show(self, solution: Solution, trace: bool = False) -> None:
        """Print the answer. Its JSON holds a node only if a line was given."""
        asked = self._combos if self.resolve else None
        node = solution.at(self.line or "", resolve=self.resolve, hands=asked)
        if self.as_json:
            record = summary_record(solution)
            if self.line is not None or self.resolve:
                record["node"] = node_record(node, self.decimals)
                record["node"]["solved_again"] = node.solved_again
                if asked is not None:
                    record["node"]["best_play"] = list(node.position.best_played)
            print(dumps(record), flush=True)
            return

        from solver.report import terminal

        terminal.print_summary(solution)
        if trace:
            terminal.print_trace(solution)
        ranges = self.line is not None and self.hands is None  # they would bury the hands' rows
        terminal.print_node(solution, node, self._combos, ranges)

    def write(self, solution: Solution) -> None:
        if self.export is not None:
            streets = self.export_streets or 1
            version = self.texassolver and parse_version(self.texassolver)
            write_export(solution, self.export, self.export_format, streets, self.decimals, version)
