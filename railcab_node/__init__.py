"""The software on board a cab."""
