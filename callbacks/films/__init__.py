"""A slider's film: the page's pictures at some of its values, for the browser to blend."""
