"""Chapter 11: your own problem."""
