"""Sixteen float32 values that numba treats as one number.

Numba cannot rule out aliasing, so it leaves short loops scalar. This type makes the vector
instructions explicit; LLVM splits them to fit the processor.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

# An intrinsic is called without its first argument, which a type checker cannot know.
intrinsic: Any = extending.intrinsic
WIDTH = 16
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = LanesType()


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


def _widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    scalar = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_FLOATS(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _lanewise(emit: Callable[..., Any]) -> Any:
    """An intrinsic of two operands, each lanes or a scalar."""

    def typed(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return emit(builder, *(_widen(context, builder, *pair) for pair in pairs))

        return _LANES(left, right), generate

    return intrinsic(typed)


def _overload_operator(symbol: Any, instruction: str) -> None:
    apply = _lanewise(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))

    @overload(symbol)
    def _(left, right):  # type: ignore[no-untyped-def]  # numba compares this signature with the lambda's
        return (lambda left, right: apply(left, right)) if _LANES in (left, right) else None


_overload_operator(operator.add, "fadd")
_overload_operator(operator.sub, "fsub")
_overload_operator(operator.mul, "fmul")
_overload_operator(operator.truediv, "fdiv")


def _builtin(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        function = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_FLOATS, [_FLOATS]), f"llvm.{name}.v{WIDTH}f32"
        )
        return builder.call(function, [value])

    return emit


def _unary(emit: Callable[..., Any]) -> Any:
    def typed(_: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return emit(builder, _widen(context, builder, values[0], signature.args[0]))

        return _LANES(value), generate

    return intrinsic(typed)


def _all(value: int) -> Any:
    return _INTEGERS([value] * WIDTH)


def _exponent(builder: Any, value: Any) -> Any:
    biased = builder.lshr(builder.bitcast(value, _INTEGERS), _all(23))
    return builder.sitofp(builder.sub(biased, _all(127)), _FLOATS)


def _power_of_two(builder: Any, value: Any) -> Any:
    biased = builder.add(builder.fptosi(value, _INTEGERS), _all(127))
    return builder.bitcast(builder.shl(biased, _all(23)), _FLOATS)


spread = _unary(lambda _, value: value)
absolute = _unary(_builtin("fabs"))
floor = _unary(_builtin("floor"))
root = _unary(_builtin("sqrt"))
exponent = _unary(_exponent)  # floor(log2 x) of a positive x
power_of_two = _unary(_power_of_two)  # of a whole number
# Both return their second operand when the first is NaN.
larger = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
signed_like = _lanewise(
    lambda builder, a, b: builder.select(
        builder.fcmp_ordered("<", b, _FLOATS(None)), builder.fneg(a), a
    )
)


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """The address of a row in a C-ordered float32 array of WIDTH columns."""
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _FLOATS.as_pointer()), [row], source_etype=_FLOATS)


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, signature, values), align=4, typ=_FLOATS)

    return _LANES(array, row), generate


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _row(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return types.none(array, row, value), generate


@intrinsic
def gather(_: Any, array: Any, rows: Any) -> Any:
    """Lane l takes array[rows[l], l]."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        offsets = builder.mul(builder.fptosi(values[1], _INTEGERS), _all(WIDTH))
        offsets = builder.add(offsets, _INTEGERS(list(range(WIDTH))))
        result = _FLOATS(ir.Undefined)
        for lane in map(ir.IntType(32), range(WIDTH)):
            address = builder.gep(data, [builder.extract_element(offsets, lane)])
            result = builder.insert_element(result, builder.load(address), lane)
        return result

    return _LANES(array, rows), generate


@intrinsic
def greatest(_: Any, value: Any) -> Any:
    """The largest lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        best = values[0]
        for shift in (1 << k for k in range(WIDTH.bit_length() - 1)):
            other = builder.shuffle_vector(best, best, _INTEGERS([i ^ shift for i in range(WIDTH)]))
            best = builder.select(builder.fcmp_ordered(">", best, other), best, other)
        return builder.extract_element(best, ir.IntType(32)(0))

    return types.float32(value), generate
