"""Chapter 08: the adaptive partition."""
