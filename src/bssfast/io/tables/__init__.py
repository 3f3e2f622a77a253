"""From delimited text or a workbook to checked columns."""
