"""Dense factorisations and norms in double precision."""
