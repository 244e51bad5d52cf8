"""Running computations without ever holding up the server."""
