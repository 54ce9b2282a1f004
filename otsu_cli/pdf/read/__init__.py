"""PDF pages, or the scans on them, as pixels. PDFium renders them."""
