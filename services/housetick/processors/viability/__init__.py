"""Dynamic viability: a council's affordable-housing target, moved by three indices."""
