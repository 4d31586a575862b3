"""Slips that a student might make in the solutions of chapter 03, as (old, new)."""

MUTANTS = {
    "check_modes_needed": [
        ("> threshold", "> threshold * (1 - 1e-12)"),
        ("> threshold", ">= threshold and n < len(eigenvalues)"),
        ("M * ", ""),
        ("M * ", "len(eigenvalues) * "),
        ("np.sqrt", ""),
        ("n = 0", "n = 1"),
        ("[n:]", "[n + 1 :]"),
        (".sum()", ".max(initial=0)"),
        ("return n", "return min(n, len(eigenvalues) - 1)"),
        ("> threshold", "> threshold * np.sqrt(M * eigenvalues.sum())"),
        ("> threshold", "> threshold + 1e-8"),
        ("eigenvalues[n:].sum()", "max(eigenvalues.sum() - eigenvalues[:n].sum(), 0)"),
        ("np.sqrt(M * eigenvalues[n:].sum())", "tails(eigenvalues, M)[n]"),
    ],
    "check_pod_by_svd": [
        ("W @ L", "W @ L.T"),
        ("W @ L", "W @ V"),
        ("solve(L.T,", "solve(L,"),
        ("np.linalg.solve(L.T, y[:n].T)", "y[:n].T"),
        (" ** 2", ""),
        ("/ len(W)", "/ len(V)"),
        ("/ len(W)", "/ (len(W) - 1)"),
        ("/ len(W)", "/ -len(W)"),
        ("W @ L", "(W - W.mean(axis=0)) @ L"),
        (
            "np.linalg.solve(L.T, y[:n].T), s[:n] ** 2 / len(W)",
            "rb.pod(W, V, n).modes, rb.pod(W, V).eigenvalues[:n]",
        ),
    ],
    "check_new_modes": [
        ("W @ V @ basis", "W @ basis"),
        ("W - (", "W + ("),
        ("W - (", "("),
        ("pod(missed, V", "pod(W, V"),
        ("pod(missed, V", "pod(missed, np.eye(len(V))"),
        ("pod(missed,", "pod(missed[1:],"),
        (").modes", ").modes[:, ::-1]"),
        ("(W @ V @ basis) @ basis.T", "(W @ V @ basis[:, :1]) @ basis[:, :1].T"),
    ],
}
