"""Reading a tape, which is a lender's file with one row for each loan."""
