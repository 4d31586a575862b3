"""Chapter 01: the truth problem."""
