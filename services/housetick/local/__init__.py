"""Running everything on one machine: the embedded broker, `up` and the demo."""
