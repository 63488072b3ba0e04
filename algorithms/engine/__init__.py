"""What every search shares. A kind supplies its subproblem, branching rule, moves and parameters.

| module | holds |
|---|---|
| `stages` | the driver of `auto`: construct, improve, bound, reduce, finish exactly |
| `branch_and_bound` | the search tree |
| `subgradient` | the ascent of a Lagrangian bound |
| `rounding` | when a bound may be rounded up, and when it rules a subproblem out |
| `annealing` | the cooling schedule, and Metropolis's rule |
| `sample_average` | sample average approximation |
| `subruns` | handing a part of the work to another search |
| `exact` | the calls to the LP and the MIP |
"""
