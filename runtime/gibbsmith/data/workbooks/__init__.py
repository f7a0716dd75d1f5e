"""Workbooks as rows of cells, as a person sees them: with superscripts, percentages and merges.

Libraries either drop those, or lay a whole sheet out in memory before its size is known. So the two
XML formats are streamed here, into a ``Sheet`` that checks the limits at every cell.
"""
