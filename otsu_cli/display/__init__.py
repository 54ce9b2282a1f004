"""What the user sees. Rich is slow to import, so `text` and `reporter` do without it."""
