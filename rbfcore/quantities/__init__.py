"""What lies behind an `Interpolant`: its problem, its quantities, and which of them exist."""
