"""The tables, grids and scripts that the page exports."""
