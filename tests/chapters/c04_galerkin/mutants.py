"""Slips that a student might make in the solutions of chapter 04, as (old, new)."""

MUTANTS = {
    "check_bordered": [
        ("A.T @ xi", "A @ xi"),
        ("image = A @ xi", "image = A.T @ xi"),
        ("basis.T @ image", "basis.T @ A @ xi"),
        ("(A.T @ xi) @ basis", "xi @ (A @ basis)"),
        ("xi @ image", "xi @ xi"),
        ("xi @ image", "xi @ image / (xi @ xi)"),
        ("[[A_rb,", "[[A_rb.T,"),
        ("[[A_rb,", "[[np.array([v @ A @ basis for v in basis.T]),"),
    ],
    "check_reduced_trajectory": [
        ("basis.T @ (H @ u0)", "basis.T @ u0"),
        ("np.linalg.solve(H_rb, basis.T @ (H @ u0))", "basis.T @ (H @ u0)"),
        ("@ A @", "@ A.T @"),
        ("@ H @ basis", "@ np.diag(np.diag(H)) @ basis"),
        ("H_rb @ c[-1]", "c[-1]"),
        ("dt * g_m", "g_m"),
        ("dt * g_m", "dt * g[0]"),
        ("H_rb + dt * A_rb", "H_rb + 0.1 * A_rb"),
        ("np.array(c)", "np.array(c) @ basis.T"),
    ],
    "check_counter_example": [
        ("M * np.diff(y) + y[1:]", "y[1:]"),
        ("M * np.diff(y)", "np.diff(y)"),
        ("/ 100", "/ 5"),
        ("/ 100", "/ M"),
        ("np.append(0,", "np.append(1,"),
        ("np.maximum(0,", "np.maximum(0.5,"),
        ("np.arange(M)", "np.arange(M + 1)"),
    ],
}
