"""Models of any number of components, whose arrays have the components on their last axes."""
