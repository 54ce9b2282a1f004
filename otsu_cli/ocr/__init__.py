"""Reading a page with Tesseract: the picture that it gets, the program, and its answer."""
