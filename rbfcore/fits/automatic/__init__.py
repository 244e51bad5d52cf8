"""`autofit`: a kernel's parameters by likelihood, and the choice among fits by held-out error."""
