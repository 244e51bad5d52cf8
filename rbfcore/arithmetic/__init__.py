"""How numbers are computed: kernels as machine code, and sums of translates."""
