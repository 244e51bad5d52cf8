"""The ways to make a fit, and to validate one."""
