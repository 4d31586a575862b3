"""From meshes and weak forms to a `Problem`, through scikit-fem; and the paper's disk."""
