"""The epsilon-constraint method of the paper, on integer programs."""
