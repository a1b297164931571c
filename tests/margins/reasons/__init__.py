# Keys that run equator.toml in snapshots, and through time.
BOTH_WAYS = [{"run": {"samples": 200_000}}, {"run": {}, "time": {"days": 1, "step_s": 0.5}}]
