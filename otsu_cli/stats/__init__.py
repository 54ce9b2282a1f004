"""What the methods share: histograms, window sums and components. Arrays in, arrays out."""
