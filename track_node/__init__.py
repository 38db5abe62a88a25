"""The stator track controller."""
