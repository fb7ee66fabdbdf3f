"""Pictures of the model against measurements."""
