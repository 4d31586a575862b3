"""Slips that a student might make in the solutions of chapter 08, as (old, new)."""

MUTANTS = {
    "check_find_leaf": [
        (">= middle", "> middle"),
        (">= middle", ">= middle - 1e-9"),
        ("np.argmax(upper - lower)", "len(mu) - 1 - np.argmax((upper - lower)[::-1])"),
        ("np.argmax(upper - lower)", "(len(label) - 1) % len(mu)"),
        ("np.argmax(upper - lower)", "np.argmax(upper)"),
        ("(lower[axis] + upper[axis]) / 2", "(upper[axis] - lower[axis]) / 2"),
        ("lower.copy(), upper.copy()", "lower, upper"),
        ("not in leaves:", "not in leaves and len(label) < 20:"),
    ],
    "check_count_leaves": [
        ("<= tol", "< tol"),
        ("<= tol", "<= tol + 1e-8"),
        ("best[label] <= tol", 'label + "0" not in best'),
        ("return count_leaves", "return 1 + count_leaves"),
        ("return 1", "return 0"),
        ('label + "1"', 'label + "0"'),
        ("best[label] <= tol", "all(best[k] <= tol for k in best if k.startswith(label))"),
    ],
    "check_audit": [
        ("> tol", ">= tol"),
        ("> tol", "< tol"),
        ("np.mean", "np.sum"),
        ("np.mean", "100 * np.mean"),
        ("argmax", "argmin"),
        ("error(worst)", "max(map(error, points))"),
        ("error(worst)", "[error(mu) for mu in points][estimates.argmax()]"),
        ("error(worst)", "error(points)[estimates.argmax()]"),
    ],
    "check_local_rb": [
        ("box.edges.argmax()", "len(box.edges) - 1 - box.edges[::-1].argmax()"),
        ("box.edges.argmax()", "np.flatnonzero(box.edges)[0]"),
        ("lower, upper = box", "upper, lower = box"),
        ('label + "0"', '"0" + label'),
        ('label="1"', 'label=""'),
        ("return below |", "return {label: box} | below |"),
        ("if good_enough(box):", "if good_enough(box) and good_enough(box):"),
        ("if good_enough(box):", "if good_enough(box) or len(label) > 12:"),
    ],
}
