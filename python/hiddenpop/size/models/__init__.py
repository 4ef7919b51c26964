"""The models of the population size. Each is a `Fit`."""
