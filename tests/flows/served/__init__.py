"""The tests that need a Prefect server. As a package they share one, which ends with the last of them."""
