"""One spot over many boards, on local processes or a Dask cluster."""

from solver.batch.boards import on_any_board
from solver.batch.running import run_batch

__all__ = ["on_any_board", "run_batch"]
