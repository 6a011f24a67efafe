"""Chains, scenarios, structures and the problem that optimizers solve, in NumPy alone."""
