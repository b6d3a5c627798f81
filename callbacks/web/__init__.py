"""The HTTP side: endpoints, turns, guards, static files, the server and the adapter to Dash."""
