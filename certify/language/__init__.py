"""What users write, and the tracing that turns it into a graph."""
