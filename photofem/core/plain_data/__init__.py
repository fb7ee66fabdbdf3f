"""Tables, charts and sketch marks, described without the libraries that draw them."""
