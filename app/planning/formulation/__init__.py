"""From a case to sparse matrices, one file per kind of asset."""
