"""What an editor of cases needs, beside the functions of the commands. The app is its user."""
