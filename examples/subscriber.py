"""A downstream service that acts on each adopted target, and carries on where it stopped: python subscriber.py FILE"""

import sys
from pathlib import Path

from housetick.client import Client

saved = Path(sys.argv[1])
with Client() as client:
    for change in client.watch_targets(kinds=["adopted"], after=saved.read_text() if saved.exists() else "0"):
        print(f"{change.policy}: {change.new_target_pct}% from {change.day} ({change.cause})", flush=True)
        # Saved after acting, so a crash between the two repeats a change and never loses one.
        # For exactly once, store the cursor in the same transaction as the effect.
        saved.with_suffix(".new").write_text(change.cursor)
        saved.with_suffix(".new").replace(saved)
