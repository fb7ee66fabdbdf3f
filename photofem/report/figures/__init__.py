"""Pictures, drawn with matplotlib and Pillow. They need no display."""
