"""One module for each page. Each has QUESTION, controls(view) and screen(view)."""
