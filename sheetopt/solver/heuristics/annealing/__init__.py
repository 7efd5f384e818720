"""Simulated annealing in machine code.

`setup` lays a model out in arrays, through `guides` and `wiring`, and `schedule` runs the
search. The kernel is four classes, each built on the last: `circuit`, `moves`, `mending`, `walk`.
They are written in the small part of Python that `native` compiles.
"""
