"""Distributions, their convolution, and estimates from samples. Nothing here is about radio."""
