"""What tabs and the page are built from. Components draw results and compute none."""
