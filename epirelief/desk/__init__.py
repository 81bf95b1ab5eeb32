"""The desk: the morning's work as a few web pages. `server.py` starts it, and `app.py` lists its pages."""
