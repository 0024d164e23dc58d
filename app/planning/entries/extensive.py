"""`extensive` in the registry."""

from app.model.options.extensive import ExtensiveOptions
from app.planning.entries import Method

METHOD = Method(
    "extensive",
    "Solves the whole problem as one program. Exact, for as many scenarios as fit in memory.",
    ExtensiveOptions,
    "app.planning.methods.extensive",
    max_tree_variables=5_000_000,
)
