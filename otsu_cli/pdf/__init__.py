"""PDF: reading its pages and scans, writing one, and editing one in place."""
