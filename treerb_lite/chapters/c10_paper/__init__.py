"""Chapter 10: the paper at full scale."""
