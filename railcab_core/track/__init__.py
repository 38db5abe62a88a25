"""The track: its layout, the geometry along a route, the network of branches, and its shape from above."""
