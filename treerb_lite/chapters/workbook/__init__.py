"""The workbook, in which the student writes the whole method."""
