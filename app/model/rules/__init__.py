"""What each kind of policy holds, in the user's units."""
