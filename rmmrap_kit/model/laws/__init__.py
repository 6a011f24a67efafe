"""Laws of units whose state over time is more than one Markov chain gives."""
