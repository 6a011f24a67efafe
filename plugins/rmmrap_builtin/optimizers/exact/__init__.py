"""The exact optimizer: proofs that a front is complete."""
