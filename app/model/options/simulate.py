"""The options of `simulate`."""

from app.model.options import Options


class SimulateOptions(Options):
    pass
