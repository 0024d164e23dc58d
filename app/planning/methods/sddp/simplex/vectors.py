"""Dense vectors, whose lengths are padded to whole batches."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from app.model.arrays import Floats
from app.planning.compiling import inlined

BATCH = 8


def padded(length: int) -> int:
    return length + -length % BATCH


@inlined
def add_multiple(target: Floats, amount: float, source: Floats, length: int) -> None:
    """target += amount * source. A plain loop over a dozen entries spends most of its time getting ready."""
    for first in range(0, length, BATCH):
        _add_batch(target, amount, source, first)


@intrinsic  # type: ignore[untyped-decorator]
def _add_batch(_: Any, target: Any, amount: Any, source: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        batch = ir.VectorType(ir.DoubleType(), BATCH)

        def address(argument: int) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, values[argument])
            return builder.bitcast(builder.gep(array.data, [values[3]]), batch.as_pointer())

        amounts = batch(ir.Undefined)
        for place in range(BATCH):
            amounts = builder.insert_element(amounts, values[1], ir.IntType(32)(place))
        product = builder.fmul(amounts, builder.load(address(2), align=8, typ=batch))
        builder.store(
            builder.fadd(builder.load(address(0), align=8, typ=batch), product), address(0), align=8
        )

    if target.layout == source.layout == "C":
        return types.none(target, types.float64, source, types.intp), generate
    return None
