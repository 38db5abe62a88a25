"""The radio plane over serial modems. Only `port`, `driver`, `virtual` and `probe` do I/O or read a clock."""
