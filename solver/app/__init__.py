"""`metacfr app`: a local web app to look a spot up, solve it, explore it and practise.

The server (`serving`, `guard`, `web`, `routes`) holds no strategy. Each solve lives in a process of
its own (`solves`, `holder`), which answers questions about its nodes (`questions`, `practice`).
A save carries its solve's `settings`. Whatever else the user makes (`drafts`, `origins`, `scores`,
`reports`) is kept in the folder by `store`.

Tables (`table_routes`, `shelf`) are solved and read in one process (`table_desk`, `table_lines`).
Whole hands of practice (`hand_routes`, `progress`) are played in another (`dealer`, `deals`).
`processes` and `desk` are the two ends of every such process.
"""
