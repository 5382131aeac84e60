"""Tables of 2 to 9 seats before the flop: their betting, and its solve over 169 classes."""
