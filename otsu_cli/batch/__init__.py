"""Many inputs: finding them, naming their outputs, running the work and keeping records."""
