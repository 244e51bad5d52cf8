"""The sweep over ε, and Luh's curve."""
