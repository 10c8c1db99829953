"""Characters that are never shown to the user as they are."""

import re

# Control characters other than tab and line feed, and those that reverse the text's direction.
CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
