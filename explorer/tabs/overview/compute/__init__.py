"""The fields that only the Overview draws."""
