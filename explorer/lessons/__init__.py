"""Lessons are TOML files: text, scenarios, and the figures and claims that go with them."""
