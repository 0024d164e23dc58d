"""Forms built from the models. They only turn text into JSON data and back: the model's checks judge it."""
