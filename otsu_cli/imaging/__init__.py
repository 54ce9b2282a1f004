"""Image operations, each written once: filters, resizing, regions and histograms."""
