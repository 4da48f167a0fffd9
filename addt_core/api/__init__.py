"""The public functions: a thin face over the layers below."""
