"""The scenario and its fields, links, saved files, and the store."""
