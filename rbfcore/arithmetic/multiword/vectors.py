"""This module gives Numba a vector of floats, which LLVM maps onto the processor's registers.

Loops that Numba vectorises by itself do not keep their sums in registers, and are three times
slower. Memory is addressed by plain integers, in bytes.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.extending import intrinsic, models, register_model


def _has_avx512() -> bool:
    features = config.CPU_FEATURES
    return "+avx512f" in (
        binding.get_host_cpu_features().flatten() if features is None else features
    )


WIDTH = 32 if _has_avx512() else 8
"""Four such vectors fill half of the registers."""

_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(32)
_VECTOR = ir.VectorType(_DOUBLE, WIDTH)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(f"vector{WIDTH}")


@register_model(VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, _VECTOR)


vector = VectorType()


def _lowered(signature: Any, emit: Callable[..., Any]) -> tuple[Any, Callable[..., Any]]:
    return signature, lambda context, builder, _, arguments: emit(builder, *arguments)


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


@intrinsic
def full(_: Any, value: Any) -> Any:
    return _lowered(vector(types.float64), _spread)


@intrinsic
def load(_: Any, address: Any) -> Any:
    def emit(builder: Any, at: Any) -> Any:
        return builder.load(builder.inttoptr(at, _VECTOR.as_pointer()), align=8)

    return _lowered(vector(types.intp), emit)


@intrinsic
def broadcast(_: Any, address: Any) -> Any:
    """Load the one number at this address into every lane."""

    def emit(builder: Any, at: Any) -> Any:
        return _spread(builder, builder.load(builder.inttoptr(at, _DOUBLE.as_pointer())))

    return _lowered(vector(types.intp), emit)


@intrinsic
def store(_: Any, address: Any, value: Any) -> Any:
    def emit(builder: Any, at: Any, x: Any) -> Any:
        builder.store(x, builder.inttoptr(at, _VECTOR.as_pointer()), align=8)
        return at

    return _lowered(types.intp(types.intp, vector), emit)


@intrinsic
def add(_: Any, a: Any, b: Any) -> Any:
    return _lowered(vector(vector, vector), lambda builder, x, y: builder.fadd(x, y))


@intrinsic
def times(_: Any, a: Any, b: Any) -> Any:
    return _lowered(vector(vector, vector), lambda builder, x, y: builder.fmul(x, y))


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return ab + c. Our products are exact, so it does not matter whether it is fused."""

    def emit(builder: Any, x: Any, y: Any, z: Any) -> Any:
        return builder.fadd(builder.fmul(x, y, flags=["contract"]), z, flags=["contract"])

    return _lowered(vector(vector, vector, vector), emit)


@intrinsic
def exceeds(_: Any, a: Any, limit: Any) -> Any:
    """Tell whether any lane is larger in magnitude than the limit."""

    def emit(builder: Any, x: Any, most: Any) -> Any:
        lanes = builder.fcmp_unordered(
            ">", builder.fmul(x, x), _spread(builder, builder.fmul(most, most))
        )
        mask = builder.bitcast(lanes, ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return _lowered(types.boolean(vector, types.float64), emit)
