"""Short vectors for kernels, on which one instruction works out all lanes: eight directions, say, or four people.

numba has no such type, and the compiler finds vectors only in long plain loops. Lanes take Python's operators, `min`,
`max` and an index, with a number standing for itself in every lane. Unlike numba's numbers they never widen, and each
lane has the bits that numpy gives for its type. LLVM splits them up where a processor's own vectors are shorter.
Kernels keep them to 32 bytes, since at 64 some processors lower their clock.
"""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, TypeAlias

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Lanes: TypeAlias = Any


class _Type(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Lanes({dtype} x {count})")


@register_model(_Type)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Type) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count))


class _Call:
    """A call that is being compiled: its arguments' types and values, and what writes its instructions."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.kinds, self.values = context, builder, signature.args, values

    def number(self, argument: int, dtype: Any = types.intp) -> Any:
        return self.context.cast(self.builder, self.values[argument], self.kinds[argument], dtype)

    def lanes(self, argument: int, kind: _Type) -> Any:
        if self.kinds[argument] == kind:
            return self.values[argument]
        if isinstance(self.kinds[argument], _Type):
            raise TypeError(f"{self.kinds[argument]} and {kind} do not mix. Convert one of them.")
        return self.joined([self.number(argument, kind.dtype)] * kind.count)

    def joined(self, numbers: list[Any]) -> Any:
        vector = ir.VectorType(numbers[0].type, len(numbers))(ir.Undefined)
        for lane, number in enumerate(numbers):
            vector = self.builder.insert_element(vector, number, cgutils.int32_t(lane))
        return vector

    def address(self, argument: int, *terms: Any) -> Any:
        """Of the element of a flat array that the terms add up to. NUMBA_BOUNDSCHECK has it checked."""
        array = self.context.make_array(self.kinds[argument])(self.context, self.builder, self.values[argument])
        if self.context.enable_boundscheck:
            cgutils.do_boundscheck(self.context, self.builder, reduce(self.builder.add, terms), array.nitems)
        return reduce(lambda address, term: self.builder.gep(address, [term]), terms, array.data)

    def stretch(self, kind: _Type) -> Any:
        """The address of the lanes in the first argument that begin at the second."""
        self.address(0, self.number(1), cgutils.intp_t(kind.count - 1))
        return self.builder.bitcast(self.address(0, self.number(1)), self.context.get_value_type(kind).as_pointer())


def _defined(result: Any, arguments: tuple[Any, ...], write: Callable[[_Call], Any]) -> tuple[Any, Any]:
    return result(*arguments), lambda *call: write(_Call(*call))


_function: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic(prefer_literal=True)


def _stored(array: Any, count: Any) -> _Type:
    return _Type(types.uint8 if array.dtype == types.boolean else array.dtype, count.literal_value)


@_function
def load(_: object, array: Any, start: Any, count: Any) -> Any:
    """`array[start : start + count]`. The count is a constant, here and below. True and False become bytes."""
    kind = _stored(array, count)
    return _defined(kind, (array, start, count), lambda call: call.builder.load(call.stretch(kind), align=1))


@_function
def store(_: object, array: Any, start: Any, values: Any) -> Any:
    def write(call: _Call) -> None:
        call.builder.store(call.lanes(2, _Type(array.dtype, values.count)), call.stretch(values), align=1)

    return _defined(types.void, (array, start, values), write)


@_function
def gather(_: object, array: Any, indices: Any, start: Any, offset: Any, count: Any) -> Any:
    """`array[offset + indices[start : start + count]]`, by plain loads: many processors are slow to gather."""

    def write(call: _Call) -> Any:
        read, word = call.builder.load, cgutils.intp_t
        listed = [read(call.address(1, call.number(2), word(lane))) for lane in range(count.literal_value)]
        return call.joined([read(call.address(0, call.number(3), call.builder.zext(each, word))) for each in listed])

    return _defined(_stored(array, count), (array, indices, start, offset, count), write)


@_function
def filled(_: object, number: Any, count: Any) -> Any:
    kind = _Type(types.unliteral(number), count.literal_value)
    return _defined(kind, (number, count), lambda call: call.lanes(0, kind))


@_function
def chosen(_: object, first: Any, second: Any, order: Any) -> Any:
    """The lanes that a constant tuple lists, with those of `second` numbered after those of `first`."""
    picks = ir.VectorType(cgutils.int32_t, len(order))([each.literal_value for each in order])

    def write(call: _Call) -> Any:
        return call.builder.shuffle_vector(call.values[0], call.lanes(1, first), picks)

    return _defined(_Type(first.dtype, len(order)), (first, second, order), write)


@_function
def taken(_: object, values: Any, order: Any) -> Any:
    """`values[order]`, where the order is in lanes too."""

    def write(call: _Call) -> Any:
        picks = (call.builder.extract_element(call.values[1], cgutils.int32_t(lane)) for lane in range(order.count))
        return call.joined([call.builder.extract_element(call.values[0], pick) for pick in picks])

    return _defined(values, (values, order), write)


@_function
def where(_: object, flags: Any, one: Any, other: Any) -> Any:
    kind = one if isinstance(one, _Type) else other if isinstance(other, _Type) else _Type(one, flags.count)

    def write(call: _Call) -> Any:
        return call.builder.select(call.values[0], call.lanes(1, kind), call.lanes(2, kind))

    return _defined(kind, (flags, one, other), write)


@_function
def convert(_: object, values: Any, dtype: Any) -> Any:
    """`values.astype(dtype)`, but not from one kind of float to another."""
    old, new = values.dtype, _Type(dtype.instance_type, values.count)
    is_signed = getattr(old, "signed", False)
    if isinstance(new.dtype, types.Float):
        name = "sitofp" if is_signed else "uitofp"
    elif isinstance(old, types.Float):
        name = "fptosi"
    else:
        name = "trunc" if new.dtype.bitwidth < getattr(old, "bitwidth", 1) else "sext" if is_signed else "zext"

    def write(call: _Call) -> Any:
        return getattr(call.builder, name)(call.values[0], call.context.get_value_type(new))

    return _defined(new, (values, dtype), write)


@_function
def reinterpret(_: object, values: Any, dtype: Any) -> Any:
    """The same bits as another type of the same width."""
    new = _Type(dtype.instance_type, values.count)
    return _defined(
        new, (values, dtype), lambda call: call.builder.bitcast(call.values[0], call.context.get_value_type(new))
    )


@_function
def to_mask(_: object, flags: Any) -> Any:
    """A bit for each lane, the first lowest."""

    def write(call: _Call) -> Any:
        return call.builder.zext(call.builder.bitcast(call.values[0], ir.IntType(flags.count)), ir.IntType(64))

    return _defined(types.int64, (flags,), write)


@_function
def sqrt(_: object, values: Any) -> Any:
    def write(call: _Call) -> Any:
        kind, name = call.values[0].type, f"llvm.sqrt.v{values.count}f{values.dtype.bitwidth}"
        root = cgutils.get_or_insert_function(call.builder.module, ir.FunctionType(kind, [kind]), name)
        return call.builder.call(root, call.values)

    return _defined(values, (values,), write)


def _compared(sign: str, builder: Any, dtype: Any) -> Any:
    if isinstance(dtype, types.Float):
        return partial(builder.fcmp_unordered if sign == "!=" else builder.fcmp_ordered, sign)
    return partial(builder.icmp_signed if dtype.signed else builder.icmp_unsigned, sign)


def _extreme(sign: str, builder: Any, dtype: Any) -> Any:
    return lambda one, other: builder.select(_compared(sign, builder, dtype)(other, one), other, one)


def _named(name: str, builder: Any, dtype: Any) -> Any:
    if name == "shr":
        return builder.ashr if dtype.signed else builder.lshr
    return getattr(builder, f"f{name}" if isinstance(dtype, types.Float) else name)


def _define_operator(function: Any, instruction: Callable[[Any, Any], Any], *, gives_flags: bool = False) -> None:
    def result(one: Any, other: Any) -> _Type | None:
        kind = one if isinstance(one, _Type) else other
        if not isinstance(kind, _Type):
            return None  # numba's own business
        return _Type(types.boolean, kind.count) if gives_flags else kind

    def write(*arguments: Any) -> Any:
        call = _Call(*arguments)
        kind = next(each for each in call.kinds if isinstance(each, _Type))
        return instruction(call.builder, kind.dtype)(call.lanes(0, kind), call.lanes(1, kind))

    type_callable(function)(lambda _: result)
    for kinds in ((_Type, _Type), (_Type, types.Number), (types.Number, _Type)):
        lower_builtin(function, *kinds)(write)


_ARITHMETIC = {"add": "add", "sub": "sub", "mul": "mul", "truediv": "div", "lshift": "shl", "rshift": "shr"}
for _python, _llvm in (_ARITHMETIC | {"and": "and_", "or": "or_", "xor": "xor"}).items():
    for _form in (f"__{_python}__", f"__i{_python}__"):
        _define_operator(getattr(operator, _form), partial(_named, _llvm))
for _python, _sign in {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}.items():
    _define_operator(getattr(operator, _python), partial(_compared, _sign), gives_flags=True)
_define_operator(min, partial(_extreme, "<"))
_define_operator(max, partial(_extreme, ">"))

type_callable(operator.getitem)(lambda _: lambda values, lane: values.dtype if isinstance(values, _Type) else None)
lower_builtin(operator.getitem, _Type, types.Integer)(lambda _, builder, __, values: builder.extract_element(*values))
