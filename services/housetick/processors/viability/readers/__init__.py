"""Reading a policy from TOML, and a council's matrix from CSV or Excel. York's policy is kept here too."""
