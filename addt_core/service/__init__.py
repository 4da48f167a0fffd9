"""What outlives a request: saved studies, cached results, worker processes."""
