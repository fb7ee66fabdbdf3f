"""Case files: a part, its supports and loads, and the quantities it yields."""
