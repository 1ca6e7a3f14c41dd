"""What the server takes on. Together these keep its memory flat, whatever arrives."""

MAX_NOTES = 50_000  # in a request, and again in its reference and in the track that it follows
MAX_NOTES_A_MESSAGE = 60  # Max may cut a list at 256 items
MAX_MESSAGE_BYTES = 8_192
MAX_MESSAGES_A_REQUEST = 6_000

# Requests that are unfinished, or whose answer is kept for a resend.
MAX_REQUESTS = 1_024
MAX_MESSAGES = 12_000  # in all of those
MAX_AGE_SECONDS = 30.0  # since a request's last message

# Whole requests that wait for a worker.
MAX_QUEUED_REQUESTS = 256
MAX_QUEUED_NOTES = 400_000
