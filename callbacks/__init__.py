"""From a browser's request to its answer: checked state, then solvers, then figures."""
