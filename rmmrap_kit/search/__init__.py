"""The NSGA-II kernel, Pareto helpers and option lists that optimizers share."""
