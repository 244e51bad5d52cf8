"""Widgets that are tied to the scenario."""
