"""The journal, which orders everything that can change a result, and the data that its entries name."""
