"""What each command and flow does and says. A `--direct` run and a flow share these."""
