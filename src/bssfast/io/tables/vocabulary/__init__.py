"""The columns of each kind of table, with the headings that people give them."""
