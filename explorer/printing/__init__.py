"""Pictures for paper and notebooks. The module `picture` is cheap to import."""
