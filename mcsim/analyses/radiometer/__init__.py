"""`kind = "radiometer"`: the payloads of ITU-R S.1427, simulated or from real telemetry."""
