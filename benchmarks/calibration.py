"""`make calibration`: how often the 95% limits hold the truth, on simulated data.

Arguments choose some sections.
"""

import sys
from itertools import chain

import calibrate_excavators
import calibrate_fleet
import calibrate_histories
import calibrate_lives
import calibrate_logs
import calibrate_modes
import calibrate_spares
import calibrate_stock
import growing_books
import text_accuracy
import unseen_books
from tables import print_table

REPEATS = 2000


def print_coverage() -> None:
    cases = chain(calibrate_lives.cases(REPEATS), calibrate_fleet.cases(REPEATS))
    print_table(
        ["limits of", *(f"{count} failures" for count in calibrate_fleet.FAILURES)],
        ([name, *(f"{share:.1%}" for share in shares)] for name, shares in cases),
    )


SECTIONS = {
    "coverage": print_coverage,
    "modes": calibrate_modes.print_coverage,
    "histories": calibrate_histories.print_grid,
    "bias": calibrate_histories.print_bias,
    "shocks": calibrate_histories.print_shocks,
    "assumptions": calibrate_histories.print_broken,
    "spares": calibrate_spares.print_back_test,
    "stock": calibrate_stock.main,
    "excavators": calibrate_excavators.print_back_test,
    "logs": calibrate_logs.main,
    "text": text_accuracy.main,
    "books": unseen_books.main,
    "growing": growing_books.main,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"No section is named {min(unknown)}. Choose from: {' '.join(SECTIONS)}")
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
