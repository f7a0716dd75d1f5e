"""From a graph to one list of operations, and from that list to each target language."""
