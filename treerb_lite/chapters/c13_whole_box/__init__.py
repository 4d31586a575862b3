"""Chapter 13: a promise for the whole box."""
