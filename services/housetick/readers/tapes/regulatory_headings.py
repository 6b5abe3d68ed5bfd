"""The codes that head a regulatory tape's columns, such as AR67, with or without the field's name after them."""

import re

from housetick.readers.tapes.rows import with_unit

FIELD_CODE = re.compile(r"(?P<letters>AR|RRE[LC])[ _]?0*(?P<number>\d{1,3})(?![A-Z0-9])", re.IGNORECASE)


def short_heading(heading: str) -> str:
    """Cut a heading to its code, keeping any unit or currency that it gives."""
    match = FIELD_CODE.match(heading)
    if match is None:
        return heading
    return with_unit(match["letters"].upper() + match["number"], description=heading)
