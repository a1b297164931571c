"""The command's exit statuses, other than 0 and that of Ctrl-C."""

NOT_PASSED, BAD_INPUT, UNFINISHED = 1, 2, 3
