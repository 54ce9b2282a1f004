"""The small types that everything shares: the page, its transform, options and errors."""
