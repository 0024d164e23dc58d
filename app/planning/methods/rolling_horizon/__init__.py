"""The rolling horizon of Guigues and Sagastizábal: a program at each stage, with margins on later limits."""
