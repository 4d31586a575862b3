"""The paper's method, and nothing else. Read the modules in this order.

===================  ==========================================================  =======
Module               In the paper                                                Chapter
===================  ==========================================================  =======
`problem`            Section 2: the fully discrete problem, and the X norm       01
`stability`          Proposition 2.1: a lower bound β_LB for the inf-sup number  02
`exact`              Section 2.1: the exact α, γ and β, on small problems        02
`pod`                Algorithm 1: POD                                            03
`offline`            Section 3: the problem, projected on a basis                04
`online`             Section 3: the reduced equation, and its residual norm      04
`residual`           Section 3.2: the residual, free of the mesh                 05
`reduced`            Proposition 3.1: the reduced model and its estimator η      05
`greedy`             Algorithm 2: POD-Greedy                                     06
`local_rb`           Algorithm 3: the adaptive partition                         08
`tree`               Section 3.3: the tree, which finds the leaf of a μ          08
`nodes`              Section 4.2: one box, and the rule for its modes            09
`round_off`          Not in the paper: the level below which η means nothing     05
`automatic_bound`    Not in the paper: β_LB where no formula gives it            11
===================  ==========================================================  =======

`extensions/` holds what the paper does not cover: a mass that varies, and a shift for coercivity.
"""
