"""Life from accelerated degradation tests."""
