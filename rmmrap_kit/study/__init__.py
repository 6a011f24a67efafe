"""Studies: simulation, generated instances, comparisons and sweeps."""
