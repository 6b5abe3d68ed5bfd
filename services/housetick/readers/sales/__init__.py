"""Reading HM Land Registry's files of sales."""
