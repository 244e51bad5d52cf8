"""Many small solves at once, for the partition of unity and for stencils."""
