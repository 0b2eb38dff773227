"""The data model: signals, labels and results. Input is checked and converted here, once."""
