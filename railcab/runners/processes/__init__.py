"""Child processes, the broker of a run, and the two ends of a node's connection to it."""
