"""Controllers that drive a long train car by car. Only `parameters` and `groups` load without NumPy."""
