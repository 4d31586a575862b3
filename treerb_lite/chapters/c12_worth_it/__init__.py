"""Chapter 12: is a tree worth it?"""
