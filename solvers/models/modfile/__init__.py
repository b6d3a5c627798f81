"""Read Dynare's .mod language. Nothing in a file is ever run as code."""
