"""Pictures as plain data, from which both the screen and the paper are drawn."""
