"""Cards, hand strength, and the words for players, actions and kinds of hand."""
