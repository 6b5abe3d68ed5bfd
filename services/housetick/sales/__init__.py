"""Sales of homes: reading them, pairing the repeats, and testing the index against them."""
