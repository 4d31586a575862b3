"""The warm-up: a reduced basis method for a steady thermal block."""
