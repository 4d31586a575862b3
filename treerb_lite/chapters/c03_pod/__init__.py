"""Chapter 03: POD."""
