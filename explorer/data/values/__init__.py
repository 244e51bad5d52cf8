"""What the text of one cell may stand for: a number, a date or time, or no value."""
