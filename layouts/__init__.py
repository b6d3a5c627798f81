"""What is on the screen. Nothing here solves a model."""
