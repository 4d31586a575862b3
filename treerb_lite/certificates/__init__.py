"""What can be certified beyond the error of a solution."""
