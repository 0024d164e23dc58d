"""What users send and get back. Imports nothing else of ours."""
