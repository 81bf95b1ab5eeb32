"""From the state of the epidemic to what each site needs, and how urgently."""
