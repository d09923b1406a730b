"""Whether a conditioned model may carry advice. docs/checks.md gives each limit's source."""
