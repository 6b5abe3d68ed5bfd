"""Dynamic viability: a council's affordable-housing target, moved by three indices (Fordham Research, 2011)."""
