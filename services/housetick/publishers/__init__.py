"""The services that watch for new files and submissions, and publish them as releases."""
