"""What knowing the future, and planning for not knowing it, are worth."""
