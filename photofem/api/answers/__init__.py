"""What the functions return: objects that show, convert and save themselves."""
