"""The mode mqtt: the world waits for every node."""
