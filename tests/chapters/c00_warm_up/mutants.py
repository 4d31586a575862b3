"""Slips that a student might make in the solution of the warm-up, as (old, new)."""

MUTANTS = {
    "check_coefficients": [
        ("small[0] + ", ""),
        ("mu[0] * small[1] + mu[1]", "mu[1] * small[1] + mu[0]"),
        ("small[0] + mu[0] * small[1]", "mu[0] * small[0] + small[1]"),
        ("np.linalg.solve(matrix, small_f)", "matrix @ small_f"),
        ("np.linalg.solve(matrix, small_f)", "small_f / np.diag(matrix)"),
        ("mu[1] * small[2]", "small[2]"),
        ("mu[0] * small[1] + mu[1]", "min(mu) * small[1] + max(mu)"),
    ],
}
