"""RailCab: co-simulation of rail convoys."""
