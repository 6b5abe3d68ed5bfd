"""The gateway. It holds no models: it follows results and events, serves them, and takes clients' writes."""
