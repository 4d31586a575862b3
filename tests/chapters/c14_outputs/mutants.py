"""Slips that a student might make in the solutions of chapter 14, as (old, new)."""

MUTANTS = {
    "check_stretch": [
        ("area / width**2", "area / width"),
        ("area / width**2", "1 / width**2"),
        ("area / height**2", "area / width**2"),
        ("area / width,", "area,"),
        ("area / width,", "area / height,"),
        ("/ width, height", "/ width, width"),
    ],
    "check_corrected_output": [
        ("A.T @ z", "A @ z"),
        ("+ z @ r", "- z @ r"),
        (" + z @ r", ""),
        ("np.linalg.solve(V, x)", "x"),
        ("np.linalg.solve(V, x)", "V @ x"),
        ("/ alpha", "/ alpha**2"),
        ("/ alpha", "/ min(alpha, 1)"),
        ("f - A @ w", "A @ (np.linalg.solve(A, f) - w)"),
        ("solve(V, x)", "solve((A + A.T) / (2 * alpha), x)"),
        ("/ alpha", "/ np.linalg.eigvals(np.linalg.solve(2 * V, A + A.T)).real.min()"),
    ],
    "check_lightest_safe": [
        ("values + bars <= limit", "values + bars < limit"),
        ("values - bars <= limit", "values - bars < limit"),
        ("values - bars", "values"),
        ("<= limit", "<= limit + 1e-6"),
        (".all(axis=1)", ".any(axis=1)"),
        (".all(axis=1)", "[:, -1]"),
        ("values + bars", "values + bars.max(axis=1, keepdims=True)"),
        ("heights[safe].min(initial=np.inf)", "np.append(heights[safe], np.inf)[0]"),
        ("values + bars", "abs(values) + bars"),
        ("heights[safe]", "heights[heights > heights[~safe].max(initial=0)]"),
    ],
}
