"""Sets of points: distances, hulls, the sphere, blocks, and spreading nodes out."""
