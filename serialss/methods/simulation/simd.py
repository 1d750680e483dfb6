"""Sixteen lanes as one number, for compiled loops: the processor then works on several at once.

`rows(array, k)[i, j]` is `array[i, j, k : k + WIDTH]`. Such values take + − × /, comparisons (which
give 1 or 0), `max`, `min` and the functions here, lane by lane, and mix with plain numbers. Numba's
own vectorising of a loop over lanes takes about twice as long, and keeps no sum in a register.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from serialss.methods.simulation.layout import WIDTH

intrinsic: Any = extending.intrinsic
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ZERO = _VECTOR([0.0] * WIDTH)


class _Lanes(types.Type):
    pass


class _Rows(types.Type):
    def __init__(self, array: Any) -> None:
        self.array = array
        self.members = [("start", types.intp), ("strides", types.UniTuple(types.intp, array.ndim))]
        super().__init__(f"rows({array})")


_LANES = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_Rows)(lambda manager, kind: models.StructModel(manager, kind, kind.members))


@intrinsic
def rows(_: Any, array: Any, lane: Any) -> Any:
    """The lanes from `lane` of an array with a contiguous last axis. The caller keeps it alive."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = context.make_array(array)(context, builder, values[0])
        view = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        view.start = builder.ptrtoint(builder.gep(given.data, [values[1]]), cgutils.intp_t)
        view.strides = given.strides
        return view._getvalue()

    return _Rows(array)(array, types.intp), build


def _pointer(context: Any, builder: Any, kinds: Any, values: Any) -> tuple[Any, Any]:
    view = cgutils.create_struct_proxy(kinds[0])(context, builder, values[0])
    address, strides = view.start, cgutils.unpack_tuple(builder, view.strides)
    indices = cgutils.unpack_tuple(builder, values[1])
    for index, kind, stride in zip(indices, kinds[1], strides, strict=False):
        offset = builder.mul(context.cast(builder, index, kind, types.intp), stride)
        address = builder.add(address, offset)
    stored = ir.VectorType(context.get_value_type(kinds[0].array.dtype), WIDTH)
    return builder.inttoptr(address, stored.as_pointer()), stored


def _lanes(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """`value`, put in every lane if it is a plain number."""
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_ZERO, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, _ZERO, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))


type_callable(operator.getitem)(lambda _: lambda a, i: _LANES if isinstance(a, _Rows) else None)
type_callable(operator.setitem)(
    lambda _: lambda a, i, v: types.none if isinstance(a, _Rows) else None
)


@lower_builtin(operator.getitem, _Rows, types.BaseTuple)
def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer, _ = _pointer(context, builder, signature.args, values)
    return builder.fpext(builder.load(pointer, align=4), _VECTOR)


@lower_builtin(operator.setitem, _Rows, types.BaseTuple, types.Any)
def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer, stored = _pointer(context, builder, signature.args, values)
    value = _lanes(context, builder, signature.args[2], values[2])
    builder.store(builder.fptrunc(value, stored), pointer, align=4)
    return context.get_dummy_value()


def _lowering(code: Callable[..., Any]) -> Callable[..., Any]:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return code(builder, *(_lanes(context, builder, kind, value) for kind, value in pairs))

    return build


def _binary(code: Callable[..., Any], *functions: Any) -> None:
    for function in functions:
        type_callable(function)(lambda _: lambda a, b: _LANES if _LANES in (a, b) else None)
        for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
            lower_builtin(function, *kinds)(_lowering(code))


_binary(ir.IRBuilder.fadd, operator.add, operator.iadd)
_binary(ir.IRBuilder.fsub, operator.sub, operator.isub)
_binary(ir.IRBuilder.fmul, operator.mul, operator.imul)
_binary(ir.IRBuilder.fdiv, operator.truediv)
_binary(lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y), max)
_binary(lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y), min)
for _sign, _function in {"<": operator.lt, ">": operator.gt, "==": operator.eq}.items():
    _binary(
        lambda b, x, y, s=_sign: b.select(b.fcmp_ordered(s, x, y), _VECTOR([1.0] * WIDTH), _ZERO),
        _function,
    )


@intrinsic
def full(_: Any, value: Any) -> Any:
    """A number in every lane."""
    return _LANES(value), _lowering(lambda builder, lanes: lanes)


@intrinsic
def where(_: Any, flags: Any, yes: Any, no: Any) -> Any:
    """`yes` where the `flags` are not 0, and else `no`."""
    choose = _lowering(lambda b, flag, x, y: b.select(b.fcmp_ordered("!=", flag, _ZERO), x, y))
    return _LANES(flags, yes, no), choose


@intrinsic
def floor(_: Any, value: Any) -> Any:
    def code(builder: Any, lanes: Any) -> Any:
        kind, name = ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.floor.v{WIDTH}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [lanes])

    return _LANES(value), _lowering(code)
