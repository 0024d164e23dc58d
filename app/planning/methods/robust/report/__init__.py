"""The two algorithms of Lebbe's report, and its four ways of recovering a schedule."""
