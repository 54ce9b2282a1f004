"""Links, bookmarks, page labels and the description, and how they follow their pages."""
