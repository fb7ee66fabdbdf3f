"""The wedge-joint paper."""
