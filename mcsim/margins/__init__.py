"""The two methods of finding a margin, analytic and simulated, for any kind of study.

A margin is the number of dB by which all the interference could rise before a criterion fails.
`judge` is the way in: it takes a `Case` and returns the variables of a result.
"""
