"""One cell's text as a date, a month or a number."""
