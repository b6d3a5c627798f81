"""The HTTP side: the two endpoints, guards, static files, the server and the adapter to Dash."""
