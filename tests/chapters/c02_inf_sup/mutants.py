"""Slips that a student might make in the solutions of chapter 02, as (old, new)."""

MUTANTS = {
    "check_best_test_function": [
        ("@ A.T", "@ A"),
        (" / dt", ""),
        (" @ H", ""),
        ("e[1:] @", "e[:-1] @"),
        ("[e[0],", "[H @ e[0],"),
        ("[e[0],", "[dt * e[0],"),
        ("np.linalg.solve(V, residuals.T).T", "residuals @ V"),
        ("return np.vstack", "return -np.vstack"),
    ],
    "check_extreme_ratios": [
        ("np.sqrt", "abs"),
        ("np.linalg.solve(GY, B)", "GY @ B"),
        ("np.linalg.solve(GY, B), GX", "np.linalg.solve(GX, B), GY"),
        ("B.T @ np.linalg.solve(GY, B)", "B @ np.linalg.solve(GY, B.T)"),
        (", GX, eigvals", ", eigvals"),
        ("eigenvalues[0]", "eigenvalues[1]"),
    ],
    "check_error_bound": [
        ("start @ H @ start + ", ""),
        ("start @ H @ start", "start @ start"),
        ("start @ H @ start", "start @ V @ start"),
        ("start @ H @ start", "dt * start @ H @ start"),
        ("+ dt * np.sum", "+ np.sum"),
        ("w[1:] @ A.T", "w[:-1] @ A.T"),
        ("@ A.T", "@ A"),
        ("/ beta", "/ beta**2"),
        ("/ beta", "/ min(beta, 1)"),
        ("loads - ", "loads[0] - "),
        ("u0 - w[0]", "abs(u0 - w[0])"),
    ],
}
