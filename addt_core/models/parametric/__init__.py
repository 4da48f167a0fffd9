"""A parametric path through a destructive test, by maximum likelihood (Escobar et al., 2003)."""

from addt_core.models.parametric.model import Parametric

__all__ = ["Parametric"]
