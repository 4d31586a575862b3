"""Slips that a student might make in the solutions of chapter 06, as (old, new)."""

MUTANTS = {
    "check_plain_step": [
        ("1 + np.diff", "np.diff"),
        ("eta**2", "eta"),
        ("1 + np.diff(eta**2).argmax()", "eta.argmax()"),
        ("1 + np.diff(eta**2)", "np.diff(eta**2, prepend=0)"),
        ("(V @ snapshot)", "snapshot"),
        ("(V @ snapshot)", "(V.diagonal() * snapshot)"),
        ("np.sqrt(new @ V @ new)", "np.linalg.norm(new)"),
        ("np.sqrt(new @ V @ new)", "np.sqrt(snapshot @ V @ snapshot)"),
        ("np.sqrt(new @ V @ new)", "(np.sqrt(new @ V @ new) + 1e-12)"),
        ("np.diff(eta**2)", "np.diff(np.r_[0, eta[1:]] ** 2)"),
    ],
    "check_pod_greedy": [
        ("problem.initials.T", "problem.initials[:1].T"),
        ("problem.initials.T", "problem.solve(mu)[:1].T"),
        ("train[0]", "train[-1]"),
        ("range(max_steps)", "range(max_steps + 1)"),
        ("rb.pod(missed,", "rb.pod(snapshots,"),
        ("snapshots @ V @ rom.basis @ rom.basis.T", "rom.reconstruct(mu)[1:]"),
        ("[1:]", "[:-1]"),
        ("V, modes)", "problem.mass, modes)"),
        ("estimates.argmax()", "rom.error(train).argmax()"),
        ("estimates.argmax()", "(estimates * problem.inf_sup(train)).argmax()"),
        ("estimates.max() <= tol", "estimates.mean() <= tol"),
        ("estimates.max() <= tol", "estimates.max() <= 1.01 * tol"),
        ("estimates.max() <= tol", "rom.error(train).max() <= tol"),
        ("estimates.max() <= tol", "estimates.max() <= tol or rom.dim >= max_steps"),
        ("return rom.dim,", "return len(problem.initials) + (_ + 1) * modes,"),
    ],
}
