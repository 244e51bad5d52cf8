"""From sites, values and conditions to a linear system."""
