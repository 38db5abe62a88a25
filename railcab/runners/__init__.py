"""Ways to drive the world and its nodes. Nothing is imported here, so that node processes stay light."""
