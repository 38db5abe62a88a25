"""Tracks and vehicles from the files that other tools write."""
