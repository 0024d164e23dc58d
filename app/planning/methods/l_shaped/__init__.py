"""The extended L-shaped method: Benders decomposition at each loss of memory."""
