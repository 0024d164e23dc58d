"""The options of `single-reservoir`."""

from app.model.options import Options


class SingleReservoirOptions(Options):
    pass
