"""Distributions, their convolution, and estimates from samples. Knows no radio."""
