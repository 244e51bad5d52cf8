"""What the Complex ε tab computes on the contour."""
