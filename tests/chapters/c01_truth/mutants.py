"""Slips that a student might make in the solutions of chapter 01, as (old, new)."""

MUTANTS = {
    "check_fibre_coefficients": [
        ("mu[1] * c * s", "2 * mu[1] * c * s"),
        ("mu[1] * c * s", "abs(mu[1] * c * s)"),
        ("mu[1] * c * s", "1 + mu[1] * c * s"),
        ("1 + mu[1] * c**2", "mu[1] * c**2"),
        ("s**2", "s"),
        ("mu[1] *", "mu[1] ** 2 *"),
        ("np.sin(mu[0])", "np.sqrt(1 - np.cos(mu[0]) ** 2)"),
    ],
    "check_crank_nicolson": [
        ("H + dt / 2 * A", "H + dt * A"),
        ("H - dt / 2 * A", "H"),
        ("old @ u[-1]", "u[-1] @ old"),
        ("(g(m * dt) + g((m - 1) * dt))", "2 * g((m - 0.5) * dt)"),
        ("(m - 1) * dt", "(m + 1) * dt"),
        ("g(m * dt)", "g(m)"),
        ("steps + 1", "steps"),
        ("[u0]", "[0 * u0]"),
    ],
    "check_rod_problem": [
        ("product=left + right", "product=H"),
        ("mu[1], H", "-mu[1], H"),
        ("(1.0, right)", "(lambda mu: mu[0], right)"),
        ("mu[0], left", "max(mu[0], 1), left"),
        (" ** 2", ""),
        ("np.pi * t", "np.pi * t / 2"),
        ("[0.1, 0], [10, 5]", "[0, 0], [10, 5]"),
        ("final_time=2.0", "final_time=1.0"),
        ("steps=50", "steps=51"),
        ("(1.0, f)", "(1.0, H @ f)"),
        ("mass=H", "mass=2 * H"),
        ("steps=50", "steps=50, inf_sup=1.0"),
    ],
}
