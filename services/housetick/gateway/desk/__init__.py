"""The server's side of the desk, which is the web page in ../web. `routes.py` lists what it serves."""
