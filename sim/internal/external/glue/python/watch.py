"""Watches which files and packages the script uses."""


def watch_start():
    """Is called once, just before the script loads."""


def watch_fields():
    """Returns fields for the end of the ready reply, and of the last reply to each request."""
    return ""
