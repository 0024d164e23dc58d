"""The options of `stabilized-dual`."""

from app.model.options import Options


class StabilizedDualOptions(Options):
    pass
