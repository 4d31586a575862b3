"""Chapter 06: POD-Greedy."""
