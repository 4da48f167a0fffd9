"""Every suitable model on one study, and how far the answer depends on the choices made."""
