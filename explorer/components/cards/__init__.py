"""The frame around a view, and the grid of such frames."""
