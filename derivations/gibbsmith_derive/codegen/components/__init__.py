"""Print models of any number of components, as arrays or as loops."""
