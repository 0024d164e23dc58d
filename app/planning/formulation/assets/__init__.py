"""The constraints and costs of each kind of asset. docs/model.md has their equations."""
