"""What is done with peaks once they are called: tests against a control, and consensus."""
