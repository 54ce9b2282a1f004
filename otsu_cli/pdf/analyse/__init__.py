"""What a PDF page is made of, found with pikepdf and without decoding its images."""
