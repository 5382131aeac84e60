"""The exact solve: `Solver`, its options, and what it needs of the machine."""
