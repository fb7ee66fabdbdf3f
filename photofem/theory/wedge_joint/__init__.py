"""The wedge paper's formulas: statics, the friction loop, vibration and the release force."""
