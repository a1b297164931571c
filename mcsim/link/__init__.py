"""The victim link: its hops, carrier and outage thresholds, and the fades on its paths."""
