"""A spawning season: females, their rules, the two drivers and the result."""
