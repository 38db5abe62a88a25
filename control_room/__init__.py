"""The control room: operator orders and the state of the fleet."""
