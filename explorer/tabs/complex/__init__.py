"""The Complex ε tab."""
