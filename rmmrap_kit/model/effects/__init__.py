"""Effects: each wraps the model of any strategy, and is itself such a model."""
