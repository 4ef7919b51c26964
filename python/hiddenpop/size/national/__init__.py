"""A national size, from the surveyed sites and a table of all the areas."""
