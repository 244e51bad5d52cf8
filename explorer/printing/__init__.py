"""Pictures for paper and notebooks. `drawing`, `captions` and `picture` are cheap to import."""
