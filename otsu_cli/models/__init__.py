"""The trained networks: their weights, and the one function that runs them."""
