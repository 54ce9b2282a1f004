"""What can be wrong with a page or its result, and what to tell the user."""
