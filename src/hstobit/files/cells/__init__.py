"""Turn the text of a cell into a number, a date, or a mark of censoring such as <0.5."""
