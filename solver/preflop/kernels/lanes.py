"""Single numbers of rows and vectors, which the engine's own kernels never need."""

from __future__ import annotations

from solver.engine.kernels.aliases import Rows, Vector
from solver.engine.kernels.primitives import INT, Code, primitive


@primitive(lambda rows, index: rows.dtype)
def number_at(code: Code, rows: Rows, index: int) -> float:
    """One number of the rows, counted along them."""
    data = code.builder.extract_value(rows, 0)
    return code.builder.load(code.builder.gep(data, [index], inbounds=True))


@primitive(lambda vector: vector.dtype)
def first_lane(code: Code, vector: Vector) -> float:
    return code.builder.extract_element(vector, INT(0))
