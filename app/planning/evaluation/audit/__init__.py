"""Replays a plan against the input. Written from the input's definitions, never from the formulation."""
