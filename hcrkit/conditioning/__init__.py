"""From data to one conditioned stock, whichever model stands behind it."""
