"""The safety supervisor and what it rests on. docs/safety.md gives the argument."""
