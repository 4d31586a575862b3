"""Chapter 02: inf-sup stability."""
