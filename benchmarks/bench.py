"""`make bench`: every speed target, measured beside its peers in one run."""

from itertools import chain

import run_speed
import study_speed
import text_speed
import weibull_speed
from tables import print_table

if __name__ == "__main__":
    benchmarks = (weibull_speed, run_speed, study_speed, text_speed)
    rows = chain.from_iterable(each.measure() for each in benchmarks)
    print_table(["work", "target", "measured"], rows)
