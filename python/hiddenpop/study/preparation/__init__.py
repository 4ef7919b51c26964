"""What a study does to a survey's table before it becomes a `Sample`."""
