"""SEMOR (Bhuyan and Sengupta): one monotone path, which each unit follows at its own speed."""
