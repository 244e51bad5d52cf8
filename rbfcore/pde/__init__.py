"""Linear partial differential equations: their sources, and their solution by RBF-FD."""
