"""The Shape parameter tab."""
