"""The whole job for a survey: which steps apply, the Makefile that repeats them, and the page that shows them."""
