"""Chapter 14: outputs and shapes."""
