"""`hiddenpop init`: from a survey that nobody has described to a first study file."""
