"""From real data to this year's number: rule_data, working, past advice and its checks."""
