"""Where the devices are: one model in each file."""
