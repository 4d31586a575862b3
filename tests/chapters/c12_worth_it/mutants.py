"""Slips that a student might make in the solutions of chapter 12, as (old, new)."""

MUTANTS = {
    "check_break_even": [
        ("build_tree < build_space", "build_tree <= build_space"),
        ("query_tree >= query_space", "query_tree > query_space"),
        ("int(np.floor(tie)) + 1", "int(np.ceil(tie))"),
        ("int(np.floor(tie)) + 1", "round(tie)"),
        ("int(np.floor(tie)) + 1", "tie"),
        ("(build_tree - build_space)", "build_tree"),
        ("(query_space - query_tree)", "query_space"),
        ("int(np.floor(tie)) + 1", "int(np.ceil(tie + 1e-3))"),
        (">= query_space", ">= query_space - 1e-6"),
        ("int(np.floor(tie)) + 1", "int(np.floor(tie)) + 1 if tie < 1e6 else np.inf"),
    ],
    "check_inherit": [
        ("W.T @ A_ref @ W", "W.T @ A_ref.mT @ W"),
        ("W.T @ A_ref @ W", "W.T @ A_ref.sum(axis=0) @ W"),
        ("W.T @ A_ref @ W", "W.T @ A_ref[:1] @ W"),
        ("W.T @ H_ref @ W", "np.eye(W.shape[1])"),
        ("W.T @ f_ref", "W.T @ H_ref @ f_ref"),
        ("W.T @ f_ref", "np.linalg.lstsq(W, f_ref)[0]"),
    ],
    "check_guess_work": [
        ("2**depth * steps", "steps"),
        ("2**depth", "2 ** (depth + 1)"),
        ("total +=", "total ="),
        ("turns[depth]", "turns[0]"),
        ("turns[depth]", "turns[depth - 1]"),
        ("if not is_split", "if not build(label)[1]"),
    ],
}
