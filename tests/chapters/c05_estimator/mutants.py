"""Slips that a student might make in the solutions of chapter 05, as (old, new)."""

MUTANTS = {
    "check_running_estimate": [
        ("@ U.T", "@ U"),
        ("dt * np.sum", "np.sum"),
        ("dt * np.sum", "1 / len(weights) * np.sum"),
        ("initial_error**2", "initial_error"),
        ("initial_error**2", "0"),
        ("initial_error**2", "dt * initial_error**2"),
        ("np.cumsum", "np.array"),
        ("/ beta", "/ np.sqrt(beta)"),
        ("/ beta", "/ min(beta, 1)"),
        ("(weights @ U.T) ** 2", "weights @ (U.T @ U) * weights"),
    ],
    "check_new_column": [
        ("range(2)", "range(1)"),
        ("np.linalg.solve(V, functional)", "functional"),
        ("(V @ z)", "z"),
        ("column + overlap", "overlap"),
        ("np.sqrt(z @ V @ z)", "np.linalg.norm(z)"),
        ("np.sqrt(z @ V @ z)", "-np.sqrt(z @ V @ z)"),
        ("np.sqrt(z @ V @ z)", "np.sqrt(z @ V @ z) + 1e-14"),
        ("np.append(column, norm)", "np.append(abs(column), norm)"),
        ("np.append(column, norm)", "np.append(column, max(norm, 1e-8))"),
        ("np.append(column, norm)", "np.append(column, norm**2)"),
        ("return z / norm", "return -z / norm"),
    ],
}
