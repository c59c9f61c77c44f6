"""Mail: from a mailbox to messages, and from a message to its own words and its quotations."""
