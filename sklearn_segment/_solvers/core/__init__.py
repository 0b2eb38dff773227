"""What every solver uses: interrupts, back-pointers and tolerances."""
