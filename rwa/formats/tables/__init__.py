"""Delimited text and Excel workbooks: cells, headings, lists and matrices."""
