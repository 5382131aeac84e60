"""`metacfr app`: a local web app to set up, solve, explore, lock and practise.

The server (`serving`, `guard`, `web`, `routes`) holds no tables. Each solve lives in a process of
its own (`solves`, `holder`), which answers questions about its nodes (`questions`, `practice`).
A save carries its solve's `settings`. Whatever else the user makes (`drafts`, `origins`, `scores`,
`reports`) is kept in the folder by `store`.
"""
