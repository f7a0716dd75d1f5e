"""Text tables and workbooks.

Rows of cells (``delimited``, ``workbook``) are divided into tables (``layout``), whose headers
give columns (``columns``) of SI values (``values``), which are sorted into data sets (``sets``).
"""
