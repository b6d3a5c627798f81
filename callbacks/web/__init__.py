"""The HTTP side: headers, limits, static files and the production server."""
