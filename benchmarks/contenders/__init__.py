"""The programs that benchmarks/peers.py times. Each is given a `Job`, and prints what it measured."""
