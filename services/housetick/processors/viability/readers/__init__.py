"""Reading this processor's own files and definitions."""
