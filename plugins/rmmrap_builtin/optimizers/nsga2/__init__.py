"""NSGA-II for redundancy allocation, around the kernel."""
