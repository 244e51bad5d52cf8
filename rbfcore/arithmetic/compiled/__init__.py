"""Kernels become machine code: `tape` records a formula, `emit` compiles it, and `loops` run it."""
