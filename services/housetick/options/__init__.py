"""What commands share: their common options, and what those options do. No service imports this."""
