"""Unit commitment by Lagrangian decomposition, after Dentcheva and Römisch."""
