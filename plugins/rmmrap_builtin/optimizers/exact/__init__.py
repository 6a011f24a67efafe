"""The `exact` optimizer: a proof of the whole front.

What is proven is that every point of the front keeps a design, and the lightest of its ties. The
tie rule's later steps (other resources, fewer units) choose only among the designs that are kept.

Every method rests on one step. A partial design is dropped only if each whole design that it could
become breaks a limit, or can be replaced by one that is as good. In the order of reading:

    labels            partial designs
    dominance         when one of them replaces another; `bars` and `grids` serve it
    merging           all the useful pairs of two lists, in series or in parallel
    branch_and_bound  all the useful choices from many lists, under any rule
    modules           the walk up the structure's tree that picks among the methods
    bands/            long series, by Lagrangian bounds
    prove             the optimizer itself; `effort` tells it when to give up

Words:

    room       what the limits allow above the least usage of every subsystem
    spare      the room that is left when each list takes its least
    bar        the most that a design of the front may be down: its unavailability, or in the
               bands its hazard, -log(availability). `worst` is the bar before any design is known
    incumbent  a feasible design, or label of a module, that nothing found so far replaces
    f          in the bands, a figure that adds over a series. The hazard lies between f less the
               `offset`, and that plus the `gap`. `floor` and `ceiling` bound f over a band
    height     how far a design's f lies above a band's line; a merge finds all up to `threshold`
"""
