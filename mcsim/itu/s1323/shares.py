"""The shares of noise and of time that S.1323 (1997) allows to interference."""

# For each recommends, the percentage of the total noise, and whether it is a single-entry limit.
# 1.1 and 1.2 are printed with the same condition, but 1.2 is for a network that reuses frequencies.
NOISE_SHARES = {"1.1": (25.0, False), "1.2": (20.0, False), "2": (6.0, True), "4": (6.0, True)}
LONG_TERM_NOISE_PERCENT = NOISE_SHARES["4"][0]
# Recommends 3.1 and equation 6a: interference may take a tenth of an objective's time.
INTERFERENCE_TIME_SHARE = 0.1
# Note 12: a short-term objective is one for this percentage of the time or less.
LONGEST_SHORT_TERM_PERCENT = 1.0
# The Recommendation's title and recommends 1 limit it to frequencies below this.
HIGHEST_FREQUENCY_GHZ = 30.0
