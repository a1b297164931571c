"""The victim: its carrier, budget and thresholds, and how it fades."""
