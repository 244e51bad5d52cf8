"""What is computed in a frame, what in a worker, and what only on request."""
