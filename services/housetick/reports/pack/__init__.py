"""The committee pack. `contents` says what one holds, and it is then written as a page or as a workbook."""
