"""From a Fit to an answer: bootstrap, life measures, intervals and checks."""
