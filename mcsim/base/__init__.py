"""What every layer needs: errors, validated keys, decibels, compilation, safe writing."""
