"""Slips that a student might make in the solutions of chapter 09, as (old, new)."""

MUTANTS = {
    "check_modes_to_keep": [
        ("len(eigenvalues), 1", "len(eigenvalues), 0"),
        ("M * eigenvalues", "eigenvalues"),
        ("np.sqrt(M * eigenvalues[i:].sum())", "M * eigenvalues[i:].sum()"),
        ("eigenvalues[i:].sum()", "eigenvalues[i : i + 1].sum()"),
        ("[i:]", "[i + 1 :]"),
        ("> threshold", ">= threshold and i < M"),
        ("> threshold", "> threshold + 1e-8"),
        ("return i", "return i + 1"),
        ("M * eigenvalues", "np.count_nonzero(eigenvalues) * eigenvalues"),
        ("eigenvalues[i:].sum()", "max(eigenvalues.sum() - eigenvalues[:i].sum(), 0)"),
    ],
    "check_threshold": [
        ("np.count_nonzero(root_edges)", "len(root_edges)"),
        ("N, M =", "M, N ="),
        ("[1:]", "[0:]"),
        ("M * eigenvalues", "eigenvalues"),
        ("tau = max(", "tau = sum("),
        ("in spectra)", "in spectra[:1])"),
        ("in spectra)", "in spectra[-1:])"),
        ("edges.max() / root_edges.max()", "edges.max()"),
        ("N ** (1 / d)", "N / d"),
        ("zeta * tau", "tau"),
    ],
    "check_measured_order": [
        ("(ell / 10) ** p", "ell**p"),
        ("** p", "** 3"),
        ("[0, 10 - ell], [0, 10]", "[0, 0], [0, ell]"),
        ("np.log(edges), np.log(estimates)", "np.log(estimates), np.log(edges)"),
        ("np.log(edges)", "np.log2(edges)"),
        ("np.log(edges), np.log(estimates)", "np.log(edges[-2:]), np.log(estimates[-2:])"),
        ("1)[0]", "1)[1]"),
        ("return np", "return -np"),
        (
            "np.polyfit(np.log(edges), np.log(estimates), 1)",
            "abs(np.polyfit(np.log(edges), np.log(estimates), 1))",
        ),
    ],
}
