"""The degradation models, and the one interface that they share."""
