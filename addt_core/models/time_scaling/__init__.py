"""What SEMOR and NPRALS share: both scale time until repeated measures lie on one free curve."""
