"""One module for each raster format. `documents.Writer` says what each has."""
