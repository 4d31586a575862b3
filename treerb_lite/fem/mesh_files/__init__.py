"""What `read_mesh` adds to meshio: the groups that it loses, and checks on what it skips."""
