"""The radio channel."""
