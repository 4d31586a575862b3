"""Slips that a student might make in the solutions of chapter 10, as (old, new)."""

MUTANTS = {
    "check_dimension_for": [
        ("<= tol", "< tol"),
        ("<= tol", "<= tol + 1e-9"),
        ("np.argmax(estimates <= tol)", "np.sum(estimates > tol)"),
        ("np.argmax(estimates <= tol)", "np.searchsorted(-estimates, -tol)"),
        ("np.argmax(estimates <= tol)", "np.argmin(abs(estimates - tol))"),
        ("np.argmax(estimates <= tol)", "np.flatnonzero(estimates <= tol)[-1]"),
        ("dims[np.argmax(estimates <= tol)]", "np.argmax(estimates <= tol) + 1"),
    ],
    "check_mean_cost": [
        ("(1 - np.array", "(-np.array"),
        ("2.0 **", "4.0 **"),
        ("len(label)", "min(len(label), 10)"),
        ("shares @ dims**2", "np.mean(dims**2)"),
        ("shares @ dims**2", "(shares @ dims) ** 2"),
        ("shares @ dims**2", "np.mean(shares * dims**2)"),
        ("dims**2", "dims"),
    ],
    "check_trial_tree": [
        (", poincare=poincare", ""),
        ("poincare=poincare", 'poincare=poincare, bound="sharp"'),
        ("steps=steps", "steps=4"),
        (' "seed": seed,', ""),
        (' "start": [0, 0],', ""),
        ('"train": 100', '"train": 30'),
        ("tol=0.01", "tol=0.1"),
        (", zeta=5", ""),
        ('"train": 100', '"train": 100, "sampling": "grid"'),
        ('"train": 100', '"train": 100, "reference": True'),
        ("d=1, ", ""),
    ],
}
