"""The commands `rbf-explorer serve` and `rbf-explorer fit`. `explorer.cli` reads their flags."""
