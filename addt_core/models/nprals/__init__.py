"""NPRALS (Shiau and Lin): a smooth mean path, which each stress level follows at its own speed."""
