"""The no-negative-equity guarantee (NNEG) on equity-release loans."""
