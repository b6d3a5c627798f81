"""Models as data: read from a .mod file, linearised once, then solved at any parameters."""
