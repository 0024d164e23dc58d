"""The options of `l-shaped`."""

from app.model.options import TreeOptions


class LShapedOptions(TreeOptions):
    pass
