"""The course as a static site and as a PDF. docs/book.md says how the parts fit."""
