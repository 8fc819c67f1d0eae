"""What `certify explain` says of a bundle: one neutral document, shown as text or as a page."""
