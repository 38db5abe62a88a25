"""The control room's page: its server, and the static files that the browser runs."""
