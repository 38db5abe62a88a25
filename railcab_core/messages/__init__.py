"""What a node is told and what it says: its setup, the plant link and the radio."""
