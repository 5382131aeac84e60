"""`metacfr app`: a local web app to set up, solve, explore, lock and practise.

The server (`serving`, `guard`, `routes`) holds no tables. Each solve lives in a process of its own
(`solves`, `worker`), which answers questions about its nodes (`questions`, `practice`).
"""
