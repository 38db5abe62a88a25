"""The container stack: `file` writes its compose file, and `launch` starts a node in one of its containers."""
