"""The options of `rolling-horizon`."""

from app.model.options import Options
from app.model.rules.rolling import Caution


class RollingHorizonOptions(Caution, Options):
    pass
