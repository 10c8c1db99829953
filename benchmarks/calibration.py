"""`make calibration`: how often the 95% limits hold the truth, on simulated data."""

from itertools import chain

import calibrate_fleet
import calibrate_lives
import calibrate_logs
import text_accuracy
from tables import print_table

REPEATS = 2000
BACK_TESTED_FLEETS = 70


def main() -> None:
    cases = chain(calibrate_lives.cases(REPEATS), calibrate_fleet.cases(REPEATS))
    print_table(
        ["limits of", *(f"{count} failures" for count in calibrate_fleet.FAILURES)],
        ([name, *(f"{share:.1%}" for share in shares)] for name, shares in cases),
    )

    def bias(shape: float, turnover: float) -> str:
        ratios = calibrate_fleet.oldest_part_bias(shape, turnover)
        return ", ".join(f"{ratio - 1:+z.0%}" for ratio in ratios)

    turnovers = calibrate_fleet.TURNOVERS
    print_table(
        ["failures a position", *turnovers],
        ([f"shape {s}", *(bias(s, turnover) for turnover in turnovers)] for s in (0.7, 1, 2, 3)),
    )

    forecasts = calibrate_fleet.back_test(BACK_TESTED_FLEETS)
    came = forecasts.came
    held = came.between(forecasts.expected_failures_low, forecasts.expected_failures_high)
    print_table(
        ["forecasts", "limits held the count", "stock lasted", "forecast over count, in all"],
        [
            [
                f"{len(forecasts):,}",
                f"{held.mean():.1%}",
                f"{(came <= forecasts.stock).mean():.1%}",
                f"{forecasts.expected_failures.sum() / came.sum():.2f}",
            ]
        ],
    )
    calibrate_logs.main()
    text_accuracy.main()


if __name__ == "__main__":
    main()
