"""Pages with exact truths: drawn from nothing, or real ones made different."""
