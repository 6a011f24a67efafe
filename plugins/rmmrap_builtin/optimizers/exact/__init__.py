"""The `exact` optimizer: a proof of the whole front.

Every method rests on one step. A partial design is dropped only if each whole design that it could
become breaks a limit, or can be replaced by one that is as good. In the order of reading:

    labels            partial designs
    dominance         when one of them replaces another; `bars` and `grids` serve it
    merging           all the useful pairs of two lists, in series or in parallel
    branch_and_bound  all the useful choices from many lists, under any rule
    modules           the walk up the structure's tree that picks among the methods
    bands/            long series, by Lagrangian bounds
    prove             the optimizer itself
"""
