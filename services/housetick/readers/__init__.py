"""Files in, values out. A reader returns its notes or hands them to its caller, and never prints."""
