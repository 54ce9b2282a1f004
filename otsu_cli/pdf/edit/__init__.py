"""`--scans-only`: changes to an input PDF that leave the rest of it as it is."""
