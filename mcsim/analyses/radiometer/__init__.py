"""`kind = "radiometer"`: the payloads of ITU-R S.1427-1, simulated or from real telemetry.

A *frame* is two integrations in each of eight channels: S from the antenna, and then R from a
reference (the switch of Annex 2) or Y from both (the coupler of Annex 3). Channels 1 and 2 are free
of interference and give the noise, and channels 4 to 8 are *measured*. A *reading* is the I/N from
the mean powers of a run of frames.
"""
