"""The options of `rolling-horizon`."""

from app.model.options import Options


class RollingHorizonOptions(Options):
    pass
