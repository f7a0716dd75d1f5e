"""From rows of cells to data sets.

``layout`` finds the tables and ``header_rows`` their headers. ``shapes`` parts those that stand
side by side, and ``body`` turns rows and subheadings into columns of cells. These get a meaning
(``columns``) and SI values (``values``), and are sorted into data sets (``naming``, ``sets``).

Whatever is not understood is reported, and ends what a subheading above it said.
"""
