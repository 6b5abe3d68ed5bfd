"""What the look-ups cannot tell about where a book's homes are."""

WITHOUT_COUNTY = (
    "are in districts whose county no look-up gives, so ARAC's method passes to the region. Add an authority look-up."
)
"""This follows a count of loans or of sales."""
