"""What judges a run. The monitors read the truth, and share no code with the supervisor."""
