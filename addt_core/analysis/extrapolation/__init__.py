"""From the ovens to service: what the straight Arrhenius line leaves out."""
