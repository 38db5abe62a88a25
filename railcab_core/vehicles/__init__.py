"""Data sheets: what every vehicle has, its drive, and the built-in types."""
