"""Hold'em spots, Kuhn and Leduc as a `Game`: the data that the engine traverses."""
