"""What a PDF holds besides pixels, read and changed with pikepdf. Only a PDF's way leads here."""
