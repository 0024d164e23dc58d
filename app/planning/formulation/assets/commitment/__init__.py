"""Units that switch on and off, in the tight form of Knueven, Ostrowski and Watson (2018)."""
