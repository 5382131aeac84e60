"""What Numba does not offer: bare record pointers, atomics and denormal flushing."""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_INT = ir.IntType(32)
_X86 = binding.get_process_triple().startswith("x86")
_FLUSH_DENORMALS = 0x8040  # the flush-to-zero and denormals-are-zero bits of MXCSR


class Records(types.Type):
    """A pointer to consecutive records: an array without its shape or negative indices."""

    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"Records({record})")


@register_model(Records)
class _RecordsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Records) -> None:
        super().__init__(manager, kind, manager.lookup(kind.record).get_value_type())


@intrinsic
def records_of(typing: Any, array: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return context.make_array(array)(context, builder, args[0]).data

    return Records(array.dtype)(array), lower


@type_callable(operator.add)
def _type_offset(context: Any) -> Any:
    return lambda records, count: records if isinstance(records, Records) else None


@type_callable(operator.getitem)
def _type_item(context: Any) -> Any:
    return lambda records, index: records.record if isinstance(records, Records) else None


@lower_builtin(operator.add, Records, types.Integer)
@lower_builtin(operator.getitem, Records, types.Integer)
def _item(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    index = context.cast(builder, args[1], sig.args[1], types.intp)
    return builder.gep(args[0], [index], inbounds=True)


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def _cell(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.gep(context.make_array(sig.args[0])(context, builder, args[0]).data, [args[1]])


@intrinsic
def atomic_read(typing: Any, counters: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.load_atomic(_cell(context, builder, sig, args), "acquire", 8)

    return types.int64(counters, types.intp), lower


@intrinsic
def atomic_add(typing: Any, counters: Any, index: Any, amount: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.atomic_rmw("add", _cell(context, builder, sig, args), args[2], "acq_rel")

    return types.int64(counters, types.intp, types.int64), lower


@intrinsic
def atomic_advance(typing: Any, counters: Any, index: Any, seen: Any) -> Any:
    """Add one to a counter if it still holds `seen`, and say whether it did."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        following = builder.add(args[2], args[2].type(1))
        cell = _cell(context, builder, sig, args)
        outcome = builder.cmpxchg(cell, args[2], following, "acq_rel", "acquire")
        return builder.extract_value(outcome, 1)

    return types.boolean(counters, types.intp, types.int64), lower


@intrinsic
def call_address(typing: Any, address: Any) -> Any:
    """Call a C function of no arguments. An address, unlike a ctypes object, can be cached."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.call(builder.inttoptr(args[0], ir.FunctionType(_INT, []).as_pointer()), [])

    return types.int32(types.intp), lower


def _set_float_mode(builder: Any, mode: Any) -> None:
    cell = builder.bitcast(cgutils.alloca_once_value(builder, mode), cgutils.voidptr_t)
    _call(builder, "llvm.x86.sse.ldmxcsr", ir.VoidType(), cell)


@intrinsic
def flush_denormals(typing: Any) -> Any:
    """Treat denormals as zero on x86, where they are slow. Returns the mode to restore."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        if not _X86:
            return _INT(0)
        cell = cgutils.alloca_once(builder, _INT)
        _call(
            builder, "llvm.x86.sse.stmxcsr", ir.VoidType(), builder.bitcast(cell, cgutils.voidptr_t)
        )
        before = builder.load(cell)
        _set_float_mode(builder, builder.or_(before, _INT(_FLUSH_DENORMALS)))
        return before

    return types.int32(), lower


@intrinsic
def restore_float_mode(typing: Any, mode: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        if _X86:
            _set_float_mode(builder, args[0])
        return context.get_dummy_value()

    return types.none(types.int32), lower
