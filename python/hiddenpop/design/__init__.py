"""A sample with its estimator, sizes and sites: weights, replicates and the tree sandwich."""
