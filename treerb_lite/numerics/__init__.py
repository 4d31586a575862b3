"""Tools that know nothing of reduced bases: checks, boxes, solvers and eigenvalue bounds."""
