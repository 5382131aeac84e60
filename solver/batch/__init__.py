"""One spot over many boards, on local processes or a Dask cluster."""

from solver.batch.running import run_batch
from solver.batch.selection import on_any_board

__all__ = ["on_any_board", "run_batch"]
