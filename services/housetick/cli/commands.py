"""The commands that belong to no processor. A command's module is imported only when it is run."""

from housetick.contracts.commands import Command, CommandGroup

COMMANDS = (
    Command(
        words="demo",
        function="housetick.cli.demo:demo",
        summary="Play a synthetic boom and bust through the whole system.",
    ),
    Command(
        words="up",
        function="housetick.cli.up:up",
        summary="Start Kafka and every service, until Ctrl-C.",
    ),
    Command(
        words="run",
        function="housetick.cli.run:run",
        summary="Run a service, as a container does.",
    ),
    Command(
        words="read",
        function="housetick.cli.read:read",
        summary="Print an index file as CSV: series,period,value,volume,status.",
    ),
    Command(
        words="publish",
        function="housetick.cli.publish:publish",
        summary="Publish files of indices, geography or sales, or one typed figure.",
    ),
    Command(
        words="apply",
        function="housetick.cli.definitions:apply",
        summary="Add or change policies and other definitions.",
    ),
    Command(
        words="remove",
        function="housetick.cli.definitions:remove",
        summary="Remove a book or a definition. Its history stays.",
    ),
    Command(
        words="rename book",
        function="housetick.cli.books:rename_book",
        summary="Give a book a new name, in its definitions too.",
    ),
    Command(
        words="undo",
        function="housetick.cli.undo:undo",
        summary="Withdraw the release, book or definition of a version.",
    ),
    Command(
        words="history",
        function="housetick.cli.history:history",
        summary="Who changed what, when and why.",
    ),
    Command(
        words="close",
        function="housetick.cli.dates:close",
        summary="Fix a version and a day under a name, such as a month end's.",
    ),
    Command(
        words="check",
        function="housetick.cli.check:check",
        summary="Show how a file would be read: layout, columns, dates, units, totals and problems.",
    ),
    Command(
        words="slice",
        function="housetick.cli.slice:slice_book",
        summary="A book's measures by up to three columns, from files.",
    ),
    Command(
        words="get slice",
        function="housetick.cli.live_slices:get_slice",
        summary="A book's measures by up to three columns.",
    ),
    Command(
        words="get slices",
        function="housetick.cli.live_slices:get_slices",
        summary="List a book's saved slices.",
    ),
    Command(
        words="watch slice",
        function="housetick.cli.live_slices:watch_slice",
        summary="A saved slice, now and at each change.",
    ),
    Command(
        words="get columns",
        function="housetick.cli.live_slices:get_columns",
        summary="What a book can be sliced by, and what can be measured.",
    ),
    Command(
        words="bridge",
        function="housetick.cli.bridge:bridge_book",
        summary="Why a book's balance, LTV, losses or guarantees moved, from files.",
    ),
    Command(
        words="get bridge",
        function="housetick.cli.live_bridge:get_bridge",
        summary="Why a book's balance, LTV, losses or guarantees moved.",
    ),
    Command(
        words="get loans",
        function="housetick.cli.get_loans:get_loans",
        summary="Every loan, or those that pass a filter, or the top ones.",
    ),
    Command(
        words="pack",
        function="housetick.cli.pack:pack",
        summary="Write a book's committee pack, as a workbook or a page to print.",
    ),
    Command(
        words="replay",
        function="housetick.cli.replay:replay",
        summary="Play index files month by month, setting the days. The system must be on a manual clock.",
    ),
    Command(
        words="day",
        function="housetick.cli.dates:day",
        summary="Move the models' clock on to a day. It never goes back, so this is for a system on a manual clock.",
    ),
    Command(
        words="status",
        function="housetick.cli.status:status",
        summary="Whether the figures are fresh, every service is running and up to date, and nothing has failed.",
    ),
    Command(
        words="token",
        function="housetick.cli.tokens:token",
        summary="Make a token, and print it. Only its hash is kept.",
    ),
    Command(
        words="backup",
        function="housetick.cli.backups:backup",
        summary="Copy the logs to files, while the system runs.",
    ),
    Command(
        words="restore",
        function="housetick.cli.backups:restore",
        summary="Put a backup on an empty cluster. For the embedded Kafka, use `up --restore`.",
    ),
    Command(
        words="prune",
        function="housetick.cli.prune:prune",
        summary="Drop the loans of books that are no longer live. Their totals remain.",
    ),
    Command(
        words="get series",
        function="housetick.cli.series:get_series",
        summary="List the series, or print one.",
    ),
    Command(
        words="get books",
        function="housetick.cli.books:get_books",
        summary="List the live books, of both kinds.",
    ),
    Command(
        words="get sources",
        function="housetick.cli.sources:get_sources",
        summary="The tape, releases and definitions that a book's figures rest on.",
    ),
    Command(
        words="get closes",
        function="housetick.cli.dates:get_closes",
        summary="List the closes.",
    ),
    Command(
        words="get trend",
        function="housetick.cli.trend:get_trend",
        summary="What a book was at each close, or today's loans indexed back.",
    ),
    Command(
        words="releases list",
        function="housetick.cli.release_history:list_releases",
        summary="List every release and everything that has been held, and what became of each.",
    ),
    Command(
        words="releases accept",
        function="housetick.cli.held_releases:accept",
        summary="Apply a release, book or other change that is held.",
    ),
    Command(
        words="releases drop",
        function="housetick.cli.held_releases:drop",
        summary="Refuse a release, book or other change that is held.",
    ),
    Command(
        words="dead-letters list",
        function="housetick.cli.dead_letters:list_letters",
        summary="The messages that could not be used, and why.",
    ),
    Command(
        words="dead-letters replay",
        function="housetick.cli.dead_letters:replay_letters",
        summary="Send them again, once their cause is put right.",
    ),
    Command(
        words="dead-letters drop",
        function="housetick.cli.dead_letters:drop_letters",
        summary="Stop waiting for them. They stay on their topic.",
    ),
    CommandGroup(words="get", summary="Read a result from the running system."),
    CommandGroup(words="watch", summary="Follow a result: one JSON line for each change."),
    CommandGroup(words="releases", summary="The history of releases, and whatever is held."),
    CommandGroup(words="rename", summary="Give something a new name."),
    CommandGroup(words="dead-letters", summary="Messages from other programs that could not be used."),
)
