"""Chapter 04: the reduced model."""
