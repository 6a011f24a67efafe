"""Studies: generated instances, comparisons and sweeps."""
