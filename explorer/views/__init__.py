"""Views draw results and compute none. A click on one only changes the scenario."""
