"""Machine instructions that Numba has no name for. LLVM picks them per CPU."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types

from mvss_tda.runtime.jit import INTERPRETED, inline


def instruction(in_python: Callable[..., Any]) -> Callable[[Any], Any]:
    """Define an intrinsic, and what stands for it under NUMBA_DISABLE_JIT."""
    return lambda definition: in_python if INTERPRETED else extending.intrinsic(definition)


@instruction(lambda word: (int(word) & -int(word)).bit_length() - 1)
def lowest_bit(_typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a non-zero word."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.Constant(ir.IntType(1), 1))

    return types.int64(word), emit


@instruction(lambda word: int(word).bit_count())
def bit_count(_typing: Any, word: Any) -> Any:
    """The number of set bits."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(word), emit


@instruction(lambda _table, _row: None)
def prefetch(_typing: Any, table: Any, _row: Any) -> Any:
    """Start to load a row of an array into the cache. Any row number is harmless."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        byte_pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        offset = builder.mul(args[1], builder.extract_value(array.strides, 0))
        address = builder.gep(builder.bitcast(array.data, byte_pointer), [offset])
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, flag, flag, flag])
        call = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        builder.call(call, [address, flag(0), flag(3), flag(1)])

    return types.void(table, types.int64), emit


def _comparison(count: int) -> Any:
    def in_python(numbers: np.ndarray, start: int, bound: float) -> np.uint64:
        below = np.flatnonzero(numbers[start : start + count] < bound)
        return np.uint64(sum(1 << i for i in below.tolist()))

    @instruction(in_python)
    def below(_typing: Any, numbers: Any, _start: Any, _bound: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            array = context.make_array(signature.args[0])(context, builder, args[0])
            lanes, index = ir.VectorType(args[2].type, count), ir.IntType(32)
            address = builder.bitcast(builder.gep(array.data, [args[1]]), lanes.as_pointer())
            first = builder.insert_element(ir.Constant(lanes, None), args[2], index(0))
            bounds = builder.shuffle_vector(first, first, ir.VectorType(index, count)(None))
            compare = (
                builder.fcmp_ordered if numbers.dtype == types.float64 else builder.icmp_signed
            )
            flags = compare("<", builder.load(address, align=4, typ=lanes), bounds)
            return builder.zext(builder.bitcast(flags, ir.IntType(count)), ir.IntType(64))

        return types.uint64(numbers, types.int64, numbers.dtype), emit

    return below


# bits_below(numbers, start, bound) is the word whose bit i says that numbers[start + i] < bound.
# It always reads 64 numbers, which the array must hold; the short form reads 32.
bits_below, short_bits_below = _comparison(64), _comparison(32)


@inline
def bit(position: int) -> np.uint64:
    """The word that holds only the given position, taken modulo 64."""
    return np.uint64(1) << np.uint64(position & 63)


@inline
def without_lowest(word: np.uint64) -> np.uint64:
    return word & (word - np.uint64(1))


def words_for(bits: int) -> int:
    return (bits + 63) // 64


@instruction(lambda: None)
def keep_small(_typing: Any) -> Any:
    """Have the calling kernel compiled for size, and never into its callers.

    Unrolled for vectors, a short loop runs slower, and takes long to compile in each caller.
    """

    def emit(_context: Any, builder: Any, _signature: Any, _args: Any) -> Any:
        builder.function.attributes.add("optsize")
        builder.function.attributes.add("noinline")

    return types.void(), emit
