"""The search over continuous ranges: starts, IPOPT, and then whole baffles and tubes."""
