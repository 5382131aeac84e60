"""Hand histories in, the costly decisions out: the readers, the grading and the report."""
