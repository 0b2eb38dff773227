"""What only models that were stored by earlier releases still need."""
