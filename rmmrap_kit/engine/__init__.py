"""Running the computation: load, solve, evaluate and simulate, with checkpoints and results."""
