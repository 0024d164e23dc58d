"""The pages of planners' cases."""
