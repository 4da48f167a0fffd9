"""What the models of repeated measures with a parametric path share."""
