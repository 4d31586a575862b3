"""Chapter 07: why go local."""
