"""The pages at `/`: rendered on the server, over the same store and workers as the API."""
