"""Portfolio revaluation: its model, its processor and its commands."""
