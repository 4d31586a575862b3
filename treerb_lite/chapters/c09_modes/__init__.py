"""Chapter 09: how many modes."""
