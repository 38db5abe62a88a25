"""Parts of the software on board that are not about safety."""
