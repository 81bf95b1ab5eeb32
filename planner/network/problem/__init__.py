"""States the problem: the network of one plan, its decisions, and the balances that follow from them."""
