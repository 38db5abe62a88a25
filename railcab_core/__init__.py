"""What every node and the world share. Nothing here does I/O or reads a clock."""
