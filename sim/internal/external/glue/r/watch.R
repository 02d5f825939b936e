# Watches which files and packages the script uses.

# Is called once, just before the script loads.
watch_start <- function() NULL

# Returns fields for the end of the ready reply, and of the last reply to each request.
watch_fields <- function() ""
