"""The history of the database's schema, applied by `headrace migrate`."""
