"""The interval at one part in a million on `ka-rare.toml`, with importance sampling and without.

Run `python -m benchmarks.rare` from the project's root.
"""

from tests.support import STUDIES, run_file

EVEN, WEIGHTED = 10**8, 10**4


def half_width_db(samples, is_weighted, seed):
    run = {"samples": samples, "importance_sampling": is_weighted, "seed": seed, "precision_db": 1}
    result = run_file(STUDIES / "ka-rare.toml", {"run": run}, None).sel(
        criterion="one-in-a-million"
    )
    return float(result.margin_high_db - result.margin_low_db) / 2


def main():
    even = half_width_db(EVEN, False, 1)
    weighted = sorted(half_width_db(WEIGHTED, True, seed) for seed in range(9))[4]
    print(f"even, {EVEN:,} snapshots: +/-{even:.3f} dB")
    print(f"weighted, {WEIGHTED:,} snapshots, median of nine seeds: +/-{weighted:.3f} dB")
    print(
        f"ratio of snapshots for the same interval: {EVEN / WEIGHTED * (even / weighted) ** 2:,.0f}"
    )


if __name__ == "__main__":
    main()
