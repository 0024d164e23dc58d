"""The options of `progressive-hedging`."""

from app.model.options import TreeOptions


class ProgressiveHedgingOptions(TreeOptions):
    pass
