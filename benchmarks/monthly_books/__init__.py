"""Three simulated sets of books that grow from one month to the next.

Each of `SETS` has `write(folder, month)`. Month 1 writes the books as of 30 September 2026.
Month 2 adds October's files under new names and leaves the old ones as they are. Both return the
truth after that month. Every name, number and row is invented.

In the truth, `downtime_hours` covers unplanned stops and is None where no book records it. `cost`
covers all stops. `parts` counts pieces fitted at repairs; oil, labour and supplies are not parts.
A part's `names` are its spellings in the books' item or parts column.
"""

from . import american_farm, dealer, ukrainian_farm

SETS = {"ukrainian_farm": ukrainian_farm, "american_farm": american_farm, "dealer": dealer}
