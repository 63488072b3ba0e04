"""Studies: many methods on many instances, each run in a process of its own.

`suite` says what to run, `instances` loads it, `runs` carries it out, `store` keeps the rows,
`judging` checks them against each other, and `study` shows them.
"""
