"""The smallest whole processor: the rent of a home that follows a price series."""
