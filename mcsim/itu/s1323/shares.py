"""The shares of noise and of time that the recommends give to interference."""

# Percent of the total noise, and whether it applies to each network on its own. The print has the
# same condition in 1.1 and 1.2; the second is for a network that does reuse frequencies.
NOISE_SHARES = {"1.1": (25.0, False), "1.2": (20.0, False), "2": (6.0, True), "4": (6.0, True)}
LONG_TERM_NOISE_PERCENT = NOISE_SHARES["4"][0]
# Recommends 3.1 and equation 6a: interference may take a tenth of an objective's time.
INTERFERENCE_TIME_SHARE = 0.1
# Note 12.
LONGEST_SHORT_TERM_PERCENT = 1.0
# The title, and recommends 1.
HIGHEST_FREQUENCY_GHZ = 30.0
