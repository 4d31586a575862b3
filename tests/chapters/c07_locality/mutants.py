"""Slips that a student might make in the solutions of chapter 07, as (old, new)."""

MUTANTS = {
    "check_order": [
        ("math.comb(p - 1 + d, d)", "p**d"),
        ("math.comb(p - 1 + d, d)", "math.comb(p - 1 + d, d) - 1"),
        ("math.comb(p - 1 + d, d)", "math.comb(p - 2 + d, d - 1)"),
        ("math.comb(p - 1 + d, d)", "math.comb(p + 1, 2)"),
        ("<= n", "< n"),
        ("max(p for", "max(p - 1 for"),
        ("range(1, n + 1)", "range(1, 20)"),
        (
            "max(p for p in range(1, n + 1) if math.comb(p - 1 + d, d) <= n)",
            "small_boxes.taylor_order(n, d)",
        ),
    ],
    "check_next_coefficient": [
        ("-previous", "previous"),
        ("previous[1:]", "previous[:-1]"),
        ("C.T", "C"),
        ("dt * A", "dt * A.T"),
        ("dt * source", "source"),
        ("H @ t[-1]", "t[-1]"),
        ("np.zeros(len(H))", "previous[0]"),
    ],
    "check_weighted_bound": [
        ("np.sqrt(weights)", "weights"),
        ("np.sqrt(weights)", "np.full(len(rows), len(rows) ** -0.5)"),
        ("rows * ", "(rows - weights @ rows) * "),
        ("squares[n:]", "squares[n + 1 :]"),
        ("squares[n:].sum()", "squares[n]"),
        ("squares[n:].sum()", "squares[n:].mean()"),
        ("return np.sqrt", "return abs"),
        ("squares[n:]", "squares[n - len(squares) :]"),
        ("squares[n:].sum()", "np.cumsum(squares[::-1])[::-1][n]"),
    ],
}
