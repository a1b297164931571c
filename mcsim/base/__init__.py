"""What every layer needs: errors, validated keys, decibels, compilation and Ctrl-C handling."""
